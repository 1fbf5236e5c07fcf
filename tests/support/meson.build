support_dependencies = [models, cmocka]
support_sources = [
  'assembler.c',
  'generator.c',
  'image.c',
  'rig.c',
]
support = declare_dependency(
  dependencies: support_dependencies,
  link_with: static_library('support', support_sources, dependencies: support_dependencies),
)
