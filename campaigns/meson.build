# picolibc's own start-up and semihosting, linked for QEMU's virt board.
virt_board = [
  '--oslib=semihost', '--crt0=hosted',
  '-Wl,--defsym=__flash=0x80000000,--defsym=__flash_size=0x10000',
  '-Wl,--defsym=__ram=0x80010000,--defsym=__ram_size=0x4000',
]

# Version 2.2 of the ISA has Zicsr in its base. Spelling it out would match none of the libraries.
scheduler = {'isa': 'rv32imac', 'runtime': false, 'flags': [virt_board, '-misa-spec=2.2']}
scheduler_sources = ['scheduler/switch.S', 'scheduler/tasks.c', 'scheduler/kernel.c']

# The example programs. Each NAME becomes NAME.elf in the build folder, beside its campaign files.
#   sources    default: NAME.c
#   isa, abi   default: rv32im and ilp32
#   flags      more compiler flags; they come last, so they win
#   runtime    false leaves out runtime/, for a program that has its own start-up
#   script     the linker script; default: the runtime's, or else picolibc's
#   campaigns  default: NAME.yaml
programs = {
  'decoder': {},
  'dimmer-baseline': {'sources': ['dimmer/main.c', 'dimmer/baseline.c']},
  'dimmer-scrubbed': {'sources': ['dimmer/main.c', 'dimmer/scrubbed.c']},
  'dimmer-voted': {'sources': ['dimmer/main.c', 'dimmer/voted.c']},
  'router': {'isa': 'rv32imc'},
  'scheduler-baseline': scheduler + {'sources': [scheduler_sources, 'scheduler/baseline.c']},
  'scheduler-hardened': scheduler + {'sources': [scheduler_sources, 'scheduler/hardened.c']},
  'sorter': {},
  'thermostat': {},
  'tracker': {'isa': 'rv32imafc', 'abi': 'ilp32f', 'runtime': false, 'flags': virt_board},
}

# For the gpu model. Only fmaf() fuses, so that their floats are those of any other machine.
kernel_names = ['bitonic', 'convolution', 'dct', 'reduction', 'scan', 'stencil', 'transpose']
foreach name : kernel_names
  programs += {name: {'sources': 'kernels' / name + '.c', 'isa': 'rv32imf', 'abi': 'ilp32f',
    'flags': '-ffp-contract=off'}}
endforeach

# For the arrays model: a board with room, and calls that stay calls.
foreach name : ['bytecode', 'chase', 'matrix', 'recursion']
  programs += {name: {'sources': 'workloads' / name + '.c', 'flags': [
    '-Wl,--defsym=ram_size=0x240000,--defsym=stack_size=0x10000',
    '-fno-inline-functions', '-fno-optimize-sibling-calls']}}
endforeach

install_headers('include/upset/gpu.h', subdir: 'upset')

# Every file that this folder builds, for tests to depend on.
examples = []

examples_folder = get_option('datadir') / 'upset' / 'campaigns'
install_subdir('.', install_dir: examples_folder, strip_directory: true,
  exclude_files: 'meson.build', exclude_directories: ['include', 'stripes'])

# The npu model's example is made on the host, and so needs no cross compiler.
network_builder = declare_dependency(
  dependencies: models,
  link_with: static_library('builder', 'stripes/builder.c', dependencies: models),
)
example_network = custom_target(
  'stripes.tflite',
  output: ['stripes.tflite', 'stripes.npy'],
  command: [executable('make-stripes', 'stripes/main.c', dependencies: network_builder), '@OUTPUT@'],
  install: true,
  install_dir: examples_folder,
)
configure_file(input: 'stripes.yaml', output: 'stripes.yaml', copy: true)

cross_compiler = find_program('riscv64-unknown-elf-gcc', required: get_option('examples'))
if not cross_compiler.found()
  subdir_done()
endif
if run_command(cross_compiler, '--specs=picolibc.specs', '--version', check: false).returncode() != 0
  assert(not get_option('examples').enabled(), 'the examples need picolibc-riscv64-unknown-elf')
  subdir_done()
endif

guest_flags = [
  '--specs=picolibc.specs', '-DPICOLIBC_INTEGER_PRINTF_SCANF',
  '-std=gnu11', '-O2', '-g', '-Wall', '-Wextra', get_option('werror') ? '-Werror' : [],
  '-I' + meson.project_source_root(), '-I' + meson.current_source_dir() / 'include',
]
runtime = files('runtime/start.S', 'runtime/console.c')

foreach name, program : programs
  has_runtime = program.get('runtime', true)
  script = program.get('script', has_runtime ? 'runtime/link.ld' : '')
  scripts = script == '' ? [] : files(script)
  examples += custom_target(
    name + '.elf',
    # The compiler writes the dependencies of its last source only.
    input: [has_runtime ? runtime : [], program.get('sources', name + '.c')],
    output: name + '.elf',
    depfile: name + '.d',
    depend_files: scripts,
    command: [
      cross_compiler, guest_flags,
      '-march=' + program.get('isa', 'rv32im'), '-mabi=' + program.get('abi', 'ilp32'),
      has_runtime ? '-nostartfiles' : [], script == '' ? [] : ['-T', scripts],
      program.get('flags', []), '-MMD', '-MF', '@DEPFILE@', '-o', '@OUTPUT@', '@INPUT@',
    ],
    install: true,
    install_dir: examples_folder,
    install_mode: 'rw-r--r--',
  )
  foreach file : program.get('campaigns', [name + '.yaml'])
    configure_file(input: file, output: file, copy: true)
  endforeach
endforeach
alias_target('examples', examples, example_network)
