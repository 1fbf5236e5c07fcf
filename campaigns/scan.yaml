# Prefix sums on the gpu model: two kernels, which the report tells apart.
model: gpu
program: scan.elf
faults:
  spaces: [vector-registers, shared-memory]
