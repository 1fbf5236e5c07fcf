# A convolution on the gpu model, without shared memory.
model: gpu
program: convolution.elf
faults:
  spaces: [vector-registers]
sampling:
  method: live # most of the register file is dead, and raw would spend its samples there
