# Each is test_NAME.c, and drives the real program, with the further dependencies that it needs.
system_tests = {
  'admission': [],
  'daemon': [],
  'exec': [],
  'gdb': [],
  'init': [],
  'limits': [],
  'plan': [],
  'precision': [],
  'queries': [],
  'refusals': [],
  'replay': [],
  'run': [],
  'stopping': [],
  'terminal': [],
  'trust': [],
  'two_level': [],
  'usage': [cli],
}
system_environment = {'UPSET': upset.full_path()}
foreach name, dependencies : system_tests
  test(name, executable('test_' + name, 'test_' + name + '.c', dependencies: [scene, dependencies]),
    env: system_environment, depends: upset, suite: 'system', timeout: 300)
endforeach

test('inference', executable('test_inference', 'test_inference.c', dependencies: scene),
  env: system_environment + {'BUILT': meson.project_build_root()},
  depends: [upset, example_network], suite: 'system', timeout: 300)

test_pages = executable('test_pages', 'test_pages.c', dependencies: scene)
test('pages', test_pages, env: system_environment, depends: upset, suite: 'system', timeout: 300)
test('pages-in-chromium', test_pages, args: 'browser',
  env: system_environment, depends: upset, suite: 'slow', timeout: 600)

test_compare = executable('test_compare', 'test_compare.c', dependencies: scene)
test('compare', test_compare, env: system_environment, depends: upset, suite: 'system', timeout: 300)
test('dilution', test_compare, args: meson.project_source_root() / '..' / 'shared' / 'cases',
  env: system_environment, depends: upset, suite: 'shared', timeout: 300)

test_cases = executable('test_cases', 'test_cases.c', dependencies: scene)
foreach case : ['hi', 'hi-diluted', 'control-small', 'crc-small', 'matmul-small', 'sort-small']
  foreach engine : ['fast', 'plain']
    test(case + '-' + engine, test_cases,
      args: [meson.project_source_root() / '..' / 'shared' / 'cases', case, engine],
      env: system_environment, depends: upset, suite: 'shared', timeout: 1200)
  endforeach
endforeach

test('coverage', executable('test_coverage', 'test_coverage.c', dependencies: [scene, plan]),
  args: meson.project_source_root() / '..' / 'shared' / 'cases',
  env: system_environment, depends: upset, suite: 'shared', timeout: 1200)

test('two-level-known', executable('test_two_level_known', 'test_two_level_known.c', dependencies: scene),
  args: meson.project_source_root() / '..' / 'shared' / 'known',
  env: system_environment, depends: upset, suite: 'shared')

test('accelerator',
  executable('test_accelerator', 'test_accelerator.c', dependencies: scene),
  env: system_environment + {'BUILT': meson.project_build_root()},
  depends: [upset, example_network], suite: 'system', timeout: 300)

test_protect = executable('test_protect', 'test_protect.c', dependencies: scene)
test('protect', test_protect, env: system_environment, depends: upset, suite: 'system')
test('protect-known', test_protect, args: meson.project_source_root() / '..' / 'shared' / 'known',
  env: system_environment, depends: upset, suite: 'shared')

# These need the examples, and so the cross compiler.
if examples.length() > 0
  test('hardening', executable('test_hardening', 'test_hardening.c', dependencies: scene),
    args: meson.project_source_root() / 'docs' / 'sql.md',
    env: system_environment + {'BUILT': meson.project_build_root()},
    depends: [upset, examples], suite: 'system', timeout: 300)
  thermostats = []
  foreach name, flag : {'dwarf4': '-gdwarf-4', 'compressed': '-gz', 'symbols': '-Wl,--strip-debug'}
    thermostats += custom_target(
      output: 'thermostat-' + name + '.elf',
      input: [runtime, meson.project_source_root() / 'campaigns' / 'thermostat.c'],
      command: [
        cross_compiler, guest_flags, flag, '-march=rv32im', '-mabi=ilp32', '-nostartfiles',
        '-T', files('../../campaigns/runtime/link.ld'), '-o', '@OUTPUT@', '@INPUT@',
      ],
    )
  endforeach
  subdir('gpu')
  subdir('host')
  foreach name : ['arrays', 'examples', 'kernels', 'sources']
    test(name, executable('test_' + name, 'test_' + name + '.c', dependencies: scene),
      env: system_environment + {'BUILT': meson.project_build_root()},
      depends: [upset, examples, thermostats, host_kernels], suite: 'system', timeout: 300)
  endforeach
endif

test_reproduction = executable('test_reproduction', 'test_reproduction.c', dependencies: scene)
foreach suite, experiments : {'system': '100', 'slow': '1000'}
  test('reproduction-' + experiments, test_reproduction, args: experiments,
    env: system_environment, depends: upset, suite: suite, timeout: 600)
endforeach

test_firmware = executable('test_firmware', 'test_firmware.c', dependencies: scene)
test('shared-firmware', test_firmware,
  args: ['shared', meson.project_source_root() / '..' / 'shared' / 'firmware'],
  env: system_environment, depends: upset, suite: 'shared', timeout: 600)
# The examples are built if there is a cross compiler with picolibc.
if examples.length() > 0
  subdir('firmware')
  test('firmware', test_firmware, args: ['built', meson.current_build_dir() / 'firmware'],
    env: system_environment, depends: [upset, firmware], suite: 'system', timeout: 300)
endif

test('pvf-command', executable('test_pvf', 'test_pvf.c', dependencies: scene),
  env: system_environment + (examples.length() > 0 ? {'BUILT': meson.project_build_root()} : {}),
  depends: [upset, examples], suite: 'system', timeout: 300)

if examples.length() > 0
  foreach name, page : {'readme': 'README.md', 'tutorial': 'docs/tutorial.md'}
    test(name, find_program('test_manual.sh'),
      args: [meson.project_build_root(), meson.project_source_root() / page],
      depends: [upset, examples, example_network], suite: 'system', timeout: 300)
  endforeach
endif

test('completion', find_program('test_completion.sh'), args: [upset, manual], suite: 'system')
