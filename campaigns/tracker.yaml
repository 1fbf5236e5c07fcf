# Which flips does a Kalman filter forget, and which stay in its estimate?
program: tracker.elf
faults:
  spaces: [registers, fp-registers, memory]
sampling:
  samples: 20000
