# A convolution on the gpu model, without shared memory.
model: gpu
program: convolution.elf
faults:
  spaces: [vector-registers]
