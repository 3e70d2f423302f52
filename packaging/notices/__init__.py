"""The notices of the software in the frozen build: gathered as it is built, and audited after."""
