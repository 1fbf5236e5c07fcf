# Prefix sums on the gpu model: two kernels, which the report tells apart.
model: gpu
program: scan.elf
faults:
  spaces: [vector-registers, shared-memory]
sampling:
  method: live # most of the register file is dead, and raw would spend its samples there
