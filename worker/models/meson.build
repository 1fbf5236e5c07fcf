# One build of the lanes for each vector width. The engine picks one at run time.
vector_widths = {'portable': []}
if host_machine.cpu_family() == 'x86_64'
  vector_widths += {
    'avx2': ['-mavx2', '-mbmi2'],
    'avx512': ['-mavx512f', '-mavx512vl', '-mavx512bw', '-mavx512dq', '-mbmi2'],
  }
endif
lanes = []
foreach width, flags : vector_widths
  lanes += static_library(
    'lanes-' + width,
    'cpu/fast/lanes.c',
    c_args: flags,
    override_options: get_option('optimization') == '2' ? ['optimization=3'] : [],
    dependencies: common,
  )
endforeach

model_dependencies = [common, dependency('libdw'), dependency('libelf')]
models = declare_dependency(
  dependencies: model_dependencies,
  link_with: static_library(
    'models',
    'cpu/board.c',
    'cpu/classes.c',
    'cpu/clint.c',
    'cpu/code.c',
    'cpu/coordinate.c',
    'cpu/cpu.c',
    'cpu/csr.c',
    'cpu/devices.c',
    'cpu/extent.c',
    'cpu/fast/convoy.c',
    'cpu/fast/journey.c',
    'cpu/fast/rehearsal.c',
    'cpu/fast/sweep.c',
    'cpu/fault.c',
    'cpu/fault_settings.c',
    'cpu/files.c',
    'cpu/frames.c',
    'cpu/golden.c',
    'cpu/guest.c',
    'cpu/host.c',
    'cpu/inference.c',
    'cpu/interpreter.c',
    'cpu/layout.c',
    'cpu/machine.c',
    'cpu/output.c',
    'cpu/places.c',
    'cpu/plain.c',
    'cpu/reset.c',
    'cpu/runner.c',
    'cpu/scope.c',
    'cpu/semihost.c',
    'cpu/settings.c',
    'cpu/sketch.c',
    'cpu/startup.c',
    'cpu/tohost.c',
    'cpu/trap.c',
    'cpu/variables.c',
    'cpu/verdict.c',
    'model.c',
    'riscv/compressed.c',
    'riscv/decode.c',
    'riscv/dwarf.c',
    'riscv/float.c',
    'riscv/isa.c',
    'riscv/memory.c',
    'riscv/program.c',
    'riscv/registers.c',
    link_whole: lanes,
    dependencies: model_dependencies,
  ),
)
