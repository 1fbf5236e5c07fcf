# A discrete cosine transform on the gpu model, in floating point.
model: gpu
program: dct.elf
faults:
  spaces: [vector-registers, shared-memory]
sampling:
  method: live # most of the register file is dead, and raw would spend its samples there
