store_dependencies = [analysis, dependency('sqlite3')]
store = declare_dependency(
  dependencies: store_dependencies,
  link_with: static_library(
    'store',
    'accelerator.c',
    'campaigns.c',
    'detail.c',
    'measurements.c',
    'kernels.c',
    'pairs.c',
    'query.c',
    'results.c',
    'spaces.c',
    'statement.c',
    'store.c',
    'tallies.c',
    'workers.c',
    migrations,
    dependencies: store_dependencies,
  ),
)
