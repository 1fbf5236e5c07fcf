# Matrix transpose on the gpu model: mostly addresses.
model: gpu
program: transpose.elf
faults:
  spaces: [vector-registers, shared-memory]
sampling:
  method: live # most of the register file is dead, and raw would spend its samples there
