support_dependencies = [models, cmocka]
support_sources = [
  'assembler.c',
  'definition.c',
  'generator.c',
  'image.c',
  'networks.c',
  'rig.c',
]
support = declare_dependency(
  dependencies: support_dependencies,
  link_with: static_library('support', support_sources, dependencies: support_dependencies),
)

# For tests that work in a folder of their own, on databases or with the real program.
scene_dependencies = [support, store, network_builder]
ration = shared_module('ration', 'ration.c', include_directories: root,
  dependencies: [common_dependencies, compiler.find_library('dl', required: false)],
  override_options: ['b_sanitize=none'])
scene = declare_dependency(
  dependencies: scene_dependencies,
  link_with: static_library(
    'scene',
    'built.c',
    'database.c',
    'fleet.c',
    'guests.c',
    'scene.c',
    'stage.c',
    'standin.c',
    'stock.c',
    dependencies: scene_dependencies,
    c_args: '-DRATION_LIBRARY="' + ration.full_path() + '"',
    link_depends: ration,
  ),
)

spied = [
  'journey_run',
  'loop_foretell',
  'mmap64',
  'mprotect',
  'runner_conclude',
  'solo_conclude',
  'translation_enter',
  'variants_become',
]
spy = declare_dependency(
  dependencies: support,
  sources: 'spy.c',
  link_args: '-Wl,--wrap=' + ',--wrap='.join(spied),
)
