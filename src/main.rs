#[path = "cli/allocator.rs"]
mod allocator;

#[global_allocator]
static ALLOCATOR: allocator::Plainspoken = allocator::Plainspoken;

fn main() -> std::process::ExitCode {
    roc::run_command()
}
