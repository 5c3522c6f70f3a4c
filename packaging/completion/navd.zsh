#compdef navd
# navd writes its own completion, so this file suits every version and architecture.
# That defines _navd anew, and this first call is passed on to it.
source <(navd completion zsh) && _navd "$@"
