# navd writes its own completion, so this file suits every version and architecture.
navd completion fish | source
