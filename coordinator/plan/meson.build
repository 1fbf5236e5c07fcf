plan_dependencies = [analysis]
plan = declare_dependency(
  dependencies: plan_dependencies,
  link_with: static_library(
    'plan',
    'census.c',
    'excerpt.c',
    'pilot.c',
    'sample.c',
    dependencies: plan_dependencies,
  ),
)
