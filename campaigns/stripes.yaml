# A small int8 network on the accelerator. It tells which way the stripes in a noisy picture run.
# The build makes both files with stripes/main.c.
model: npu
network: stripes.tflite
inputs: stripes.npy
machine:
  macs: 32
sampling:
  samples: 60000
