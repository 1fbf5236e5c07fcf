# Bitonic sort on the gpu model: barriers, and threads that diverge.
model: gpu
program: bitonic.elf
faults:
  spaces: [vector-registers, shared-memory]
