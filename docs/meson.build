# The pages keep their place beside the README, so that links between them hold.
pages_folder = get_option('datadir') / 'doc' / 'upset'
install_data('../README.md', install_dir: pages_folder)
install_subdir('.', install_dir: pages_folder / 'docs', strip_directory: true,
  exclude_files: 'meson.build')

# systemd finds a bare command in a few folders only. Its own folder of units may lie outside the
# prefix, so it is not asked for.
custom_target(
  'upset.service',
  input: 'upset.service',
  output: 'upset.service',
  command: ['sed', 's|^ExecStart=|&' + get_option('prefix') / get_option('bindir') + '/|', '@INPUT@'],
  capture: true,
  install: true,
  install_dir: 'lib' / 'systemd' / 'system',
)
