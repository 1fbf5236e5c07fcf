analysis_dependencies = [campaign]
analysis = declare_dependency(
  dependencies: analysis_dependencies,
  link_with: static_library(
    'analysis',
    'accelerator.c',
    'estimate.c',
    'figure.c',
    'pareto.c',
    'precision.c',
    'pvf.c',
    'pvf_bounds.c',
    'ratio.c',
    'risk.c',
    'two_level.c',
    dependencies: analysis_dependencies,
  ),
)
