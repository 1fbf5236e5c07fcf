campaign_dependencies = [models, dependency('yaml-0.1'), compiler.find_library('csv'), compiler.find_library('m')]
campaign = declare_dependency(
  dependencies: campaign_dependencies,
  link_with: static_library(
    'campaign',
    'check.c',
    'compare.c',
    'contrast.c',
    'encoding.c',
    'load.c',
    'number.c',
    'numeral.c',
    'override.c',
    'parse.c',
    'rates.c',
    'rate_table.c',
    'sampling.c',
    'suggest.c',
    'table.c',
    'tree.c',
    dependencies: campaign_dependencies,
  ),
)
