gpu_builds = {
  'leaving': ['-DLEAVES'],
  'narrow': [],
  'unoptimized': ['-DTHREADS=5', '-O0'],
  'wide': ['-DTHREADS=56'],
}
gpu_guests = []
foreach name, flags : gpu_builds
  gpu_guests += custom_target(
    'gpu-' + name,
    input: [runtime, 'kernels.c'],
    output: name + '.elf',
    depfile: name + '.d',
    command: [
      cross_compiler, guest_flags, flags, '-march=rv32imafc', '-mabi=ilp32f', '-nostartfiles',
      '-T', files('../../../campaigns/runtime/link.ld'), '-MMD', '-MF', '@DEPFILE@',
      '-o', '@OUTPUT@', '@INPUT@',
    ],
  )
endforeach
gpu_environment = system_environment + {'BUILT': meson.project_build_root()}
test('gpu', executable('test_gpu', 'test_gpu.c', dependencies: scene),
  env: gpu_environment, depends: [upset, gpu_guests], suite: 'system', timeout: 300)
test('gpu-machine', executable('test_gpu_machine', 'test_machine.c', dependencies: scene),
  env: gpu_environment, depends: gpu_guests, suite: 'system', timeout: 300)
