support_dependencies = [models, cmocka]
support_sources = []
