# A stage's folder is a library. Each depends only on stages listed before it.
subdir('campaign')
subdir('analysis')
subdir('plan')
subdir('store')
subdir('dispatch')
subdir('report')
subdir('cli')

upset = executable('upset', 'main.c', dependencies: cli, install: true)
subdir('manual')
