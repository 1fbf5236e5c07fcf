subdir('models')

worker = declare_dependency(
  dependencies: models,
  link_with: static_library('worker', 'crew.c', 'worker.c', dependencies: models),
)
