project(
  'upset',
  'c',
  version: '0.1.0',
  meson_version: '>=0.61',
  default_options: ['c_std=c11', 'buildtype=debugoptimized', 'warning_level=2'],
)

compiler = meson.get_compiler('c')
add_project_arguments(
  '-D_GNU_SOURCE',
  '-DUPSET_VERSION="' + meson.project_version() + '"',
  # Estimates must have the same digits on every machine.
  '-ffp-contract=off',
  '-Wconversion',
  '-Wformat=2',
  '-Wmissing-prototypes',
  '-Wno-missing-field-initializers',
  '-Wshadow',
  '-Wstrict-prototypes',
  '-Wundef',
  '-Wvla',
  '-Wwrite-strings',
  language: 'c',
)
if get_option('fuzz')
  assert(compiler.get_id() == 'clang', 'The option fuzz needs clang: set CC=clang')
  add_project_arguments('-fsanitize=fuzzer-no-link', language: 'c')
  add_project_link_arguments('-fsanitize=fuzzer-no-link', language: 'c')
endif
root = include_directories('.')

subdir('common')
subdir('worker')
subdir('schema')
subdir('coordinator')
subdir('campaigns')
subdir('docs')
subdir('tests')
