# Bitonic sort on the gpu model: barriers, and threads that diverge.
model: gpu
program: bitonic.elf
faults:
  spaces: [vector-registers, shared-memory]
sampling:
  method: live # most of the register file is dead, and raw would spend its samples there
