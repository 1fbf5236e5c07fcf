# A sum on the gpu model: ever fewer active threads, and an atomic.
model: gpu
program: reduction.elf
faults:
  spaces: [vector-registers, shared-memory]
sampling:
  method: live # most of the register file is dead, and raw would spend its samples there
