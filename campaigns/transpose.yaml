# Matrix transpose on the gpu model: mostly addresses.
model: gpu
program: transpose.elf
faults:
  spaces: [vector-registers, shared-memory]
