#[path = "frontend/cli/allocator.rs"]
mod allocator;

#[global_allocator]
static ALLOCATOR: allocator::ExitOnFailure = allocator::ExitOnFailure;

fn main() -> std::process::ExitCode {
    allocator::keep_freed_memory();
    roc::run_command()
}
