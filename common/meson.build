common_dependencies = [
  dependency('jansson'),
  dependency('libxxhash'),
  dependency('libzmq', include_type: 'system'),
  dependency('uuid'),
  compiler.find_library('m'),
]

common = declare_dependency(
  include_directories: root,
  dependencies: common_dependencies,
  link_with: static_library(
    'common',
    'alloc.c',
    'bytes.c',
    'error.c',
    'file.c',
    'job.c',
    'link.c',
    'log.c',
    'map.c',
    'outcome.c',
    'outline.c',
    'pair.c',
    'process.c',
    'protocol.c',
    'setting.c',
    'text.c',
    'ticket.c',
    include_directories: root,
    dependencies: common_dependencies,
  ),
)
