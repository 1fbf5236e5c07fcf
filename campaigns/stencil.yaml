# A floating-point stencil on the gpu model.
model: gpu
program: stencil.elf
faults:
  spaces: [vector-registers]
sampling:
  method: live # most of the register file is dead, and raw would spend its samples there
