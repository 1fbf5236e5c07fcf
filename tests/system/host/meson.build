# The example kernels, compiled for the host from the same sources.
host_gpu = static_library('host-gpu', 'gpu.c', dependencies: common)
host_kernels = []
foreach name : kernel_names
  host_kernels += executable(
    name,
    meson.project_source_root() / 'campaigns' / 'kernels' / name + '.c',
    link_with: host_gpu,
    dependencies: [common, dependency('threads'), compiler.find_library('m')],
  )
endforeach
