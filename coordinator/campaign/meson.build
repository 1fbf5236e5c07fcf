campaign_dependencies = [models, dependency('yaml-0.1')]
campaign = declare_dependency(
  dependencies: campaign_dependencies,
  link_with: static_library('campaign', 'sampling.c', dependencies: campaign_dependencies),
)
