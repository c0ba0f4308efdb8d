cdnopt run k-nearest - --json
