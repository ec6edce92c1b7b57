//! The `staircase` command.

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() {
    // Parsing the arguments would already clear several huge pages.
    staircase_proto::system::allow_huge_pages(false);
    staircase::run(std::env::args_os().collect());
}
