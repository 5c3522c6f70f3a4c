# shellcheck shell=bash
# navd writes its own completion, so this file suits every version and architecture.
eval "$(navd completion bash)"
