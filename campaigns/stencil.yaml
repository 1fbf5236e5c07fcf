# A floating-point stencil on the gpu model.
model: gpu
program: stencil.elf
faults:
  spaces: [vector-registers]
