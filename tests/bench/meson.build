executable('upset-capacity', 'capacity.c',
  c_args: '-DUPSET_BINARY="' + upset.full_path() + '"', dependencies: scene)
executable('upset-reporting', 'reporting.c',
  c_args: '-DUPSET_BINARY="' + upset.full_path() + '"', dependencies: scene)
executable('upset-npu-benchmark', 'accelerator.c', dependencies: support)

executable('upset-pvf', 'pvf.c', dependencies: analysis)
executable('upset-sampling', 'sampling.c', dependencies: plan)

if examples.length() > 0
  benchmark('gpu-engines', executable('upset-gpu-benchmark', 'gpu.c', dependencies: scene),
    env: gpu_environment, depends: examples, timeout: 600)
endif

unicorn = dependency('unicorn', version: '>=2', include_type: 'system',
  required: get_option('benchmarks'))
if not unicorn.found()
  subdir_done()
endif

benchmark_program = executable(
  'upset-benchmark',
  'areas.c',
  'baseline.c',
  'benchmark.c',
  'emulator.c',
  'encoding.c',
  'privileged.c',
  'services.c',
  'subject.c',
  c_args: '-DUPSET_BINARY="' + upset.full_path() + '"',
  dependencies: [common, unicorn, dependency('libelf'), dependency('sqlite3')],
)

# The benchmark fails when Unicorn and upset differ on an outcome, so it is a test too.
if examples.length() > 0
  example_campaigns = []
  foreach name : ['decoder', 'router', 'scheduler-hardened', 'sorter', 'thermostat', 'tracker']
    example_campaigns += meson.project_build_root() / 'campaigns' / name + '.yaml'
  endforeach
  test('unicorn-agrees', benchmark_program,
    args: ['--repeat=1', '--sample=1000', '--set=sampling.method=raw', example_campaigns],
    depends: [upset, examples], suite: 'system', timeout: 300)
endif
