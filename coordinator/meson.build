subdir('campaign')
