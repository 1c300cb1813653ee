"""The commands of the command line. Heavy libraries load only inside a command."""
