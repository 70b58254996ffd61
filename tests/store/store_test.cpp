// Serialisation and the disk cache on their own, with an image that holds no real code.
#include "runtime/store/cache.h"
#include "runtime/store/serialize.h"
#include "store/disk.h"
#include "support/errors.h"
#include "support/paths.h"

#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <cstring>

namespace kjit::test {
namespace {

namespace fs = std::filesystem;
using namespace runtime;
using namespace std::chrono_literals;
using namespace std::string_literals;

constexpr uid_t other_user = 65534;

Image sample_image() {
    const Routine routine{"entry", {"object\0one"s, ""}, {std::byte{1}, std::byte{255}}, std::size_t{1} << 40};
    const Sparsity sparsity{2, 3, 1, {0, 1, 1, 2}, {1, 0}, {0.1, -2, 1e-310}};
    return {.machine = {Target::PTX, "sm_80", "+ptx70", 8},
            .mechanism_hash = "0123",
            .species = {"H2", "CH2(S)"},
            .dependent_species = 1,
            .reactor = Reactor::ConstantVolume,
            .isothermal = true,
            .functions = {{Function::MolarJacobian, true, false, 3, 4, sparsity, routine, std::nullopt},
                          {Function::JacobianProduct, false, true, 5, 6, std::nullopt, std::nullopt, routine}}};
}

struct Cache {
    void put(const std::string& key, std::size_t limit = cache_limit) const { write_cache(folder, key, image, limit); }
    [[nodiscard]] bool has(const std::string& key) const { return read_cache(folder, key).has_value(); }

    /// The file that an entry for the key makes.
    [[nodiscard]] fs::path file_of(const std::string& key) const {
        const TemporaryFolder other;
        write_cache(other.path(), key, image);
        return folder / files_in(other.path()).at(0).filename();
    }

    TemporaryFolder root;
    fs::path folder = root.path() / "new" / "cache";
    Image image = sample_image();
};

void make_older(const fs::path& file, std::chrono::seconds age) {
    fs::last_write_time(file, fs::file_time_type::clock::now() - age);
}

TEST_CASE("every field of an image survives") {
    const Image image = deserialize(serialize(sample_image(), "build"), "build");
    CHECK(image.machine.target == Target::PTX);
    CHECK(image.machine.name + image.machine.features + image.mechanism_hash == "sm_80+ptx700123");
    CHECK(image.machine.lanes == 8);
    CHECK(image.species == std::vector<std::string>{"H2", "CH2(S)"});
    CHECK((image.dependent_species == 1 && image.reactor == Reactor::ConstantVolume && image.isothermal));
    REQUIRE(image.functions.size() == 2);

    const FunctionImage& first = image.functions[0];
    CHECK((first.function == Function::MolarJacobian && first.takes_parameter && !first.takes_direction));
    CHECK((first.input_size == 3 && first.output_size == 4 && !first.single));
    const Sparsity& sparsity = first.sparsity.value();
    CHECK((sparsity.rows == 2 && sparsity.columns == 3 && sparsity.rank == 1));
    CHECK(sparsity.column_starts == std::vector{0, 1, 1, 2});
    CHECK(sparsity.row_indices == std::vector{1, 0});
    CHECK(sparsity.v == std::vector{0.1, -2.0, 1e-310});
    const Routine& routine = first.batch.value();
    CHECK(routine.entry == "entry");
    CHECK(routine.code == std::vector{"object\0one"s, ""s});
    CHECK(routine.tables == std::vector{std::byte{1}, std::byte{255}});
    CHECK(routine.scratch_slots == std::size_t{1} << 40);
    CHECK((image.functions[1].single && !image.functions[1].batch && !image.functions[1].sparsity));
}

TEST_CASE("a change to any byte, a cut at any length and a longer tail are refused") {
    const std::vector<std::byte> bytes = serialize(sample_image(), "build");
    for (std::size_t i = 0; i < bytes.size(); ++i) {
        std::vector<std::byte> changed = bytes;
        changed[i] ^= std::byte{1} << (i % 8);
        CHECK_THROWS_AS(deserialize(changed, "build"), Error);
        CHECK_THROWS_AS(deserialize(std::span(bytes).first(i), "build"), Error);
    }
    std::vector<std::byte> longer = bytes;
    longer.emplace_back();
    CHECK_CONTAINS(message_of([&] { deserialize(longer, "build"); }), "damaged");
}

TEST_CASE("lengths are checked even behind a good checksum") {
    constexpr std::size_t signature = 8;
    constexpr std::size_t header = signature + sizeof(Checksum);
    const std::vector<std::byte> bytes = serialize(sample_image(), "build");
    for (std::size_t size = header; size < bytes.size(); ++size) {
        std::vector<std::byte> cut = bytes;
        cut.resize(size);
        std::memcpy(&cut[signature], checksum(std::span(cut).subspan(header)).data(), sizeof(Checksum));
        CHECK_THROWS_AS(deserialize(cut, "build"), Error);
    }
}

TEST_CASE("bytes from another build are refused, and both are named") {
    CHECK_CONTAINS(message_of([] { deserialize(serialize(sample_image(), "kjit 1"), "kjit 2"); }),
                   "serialised by kjit 1, but this is kjit 2");
}

TEST_CASE_FIXTURE(Cache, "an entry is found by its own key only") {
    CHECK(!has("a"));
    CHECK(!fs::exists(folder));
    put("a");
    CHECK(serialize(read_cache(folder, "a").value(), "") == serialize(image, ""));
    CHECK(!has("b"));
    fs::copy_file(file_of("a"), file_of("b")); // As if the names of two keys collided.
    CHECK(!has("b"));
}

TEST_CASE_FIXTURE(Cache, "folders and entries are private, whatever the umask") {
    const mode_t mask = umask(0);
    put("a");
    umask(mask);
    CHECK(fs::status(folder.parent_path()).permissions() == fs::perms::owner_all);
    CHECK(fs::status(folder).permissions() == fs::perms::owner_all);
    CHECK(fs::status(file_of("a")).permissions() == (fs::perms::owner_read | fs::perms::owner_write));
}

TEST_CASE_FIXTURE(Cache, "nothing that others can write is used") {
    put("a");
    for (const fs::path& path : {folder, file_of("a")}) {
        for (const fs::perms permission : {fs::perms::group_write, fs::perms::others_write}) {
            fs::permissions(path, permission, fs::perm_options::add);
            CHECK(!has("a"));
            fs::permissions(path, permission, fs::perm_options::remove);
            CHECK(has("a"));
        }
        if (chown(path.c_str(), other_user, -1) == 0) {
            CHECK(!has("a"));
            REQUIRE(chown(path.c_str(), geteuid(), -1) == 0);
        } else {
            MESSAGE("skipped: only root can give a file to another user");
        }
    }
    fs::permissions(folder, fs::perms::all);
    put("b");
    CHECK(!fs::exists(file_of("b")));
}

TEST_CASE_FIXTURE(Cache, "a bad entry is a miss, and the next write mends it") {
    put("a");
    const fs::path file = file_of("a");
    std::string bytes = read_bytes(file);
    SUBCASE("changed") {
        bytes[bytes.size() / 2] ^= 1;
        write_bytes(file, bytes);
    }
    SUBCASE("empty") {
        write_bytes(file, "");
    }
    SUBCASE("huge") {
        fs::resize_file(file, std::size_t{1} << 36);
    }
    SUBCASE("a link") {
        fs::rename(file, root.path() / "elsewhere");
        fs::create_symlink(root.path() / "elsewhere", file);
    }
    SUBCASE("a pipe") {
        fs::remove(file);
        REQUIRE(mkfifo(file.c_str(), S_IRUSR | S_IWUSR) == 0);
    }
    CHECK(!has("a"));
    put("a");
    CHECK(has("a"));
}

TEST_CASE_FIXTURE(Cache, "a write that fails leaves the folder as it was") {
    put("a");
    const auto try_writing = [&] {
        put("a");
        put("b");
    };
    SUBCASE("a full disk") {
        set_write_fault(WriteFault::DiskFull);
        try_writing();
        set_write_fault(WriteFault::None);
    }
    SUBCASE("a limit on the size of files") {
        rlimit before{};
        getrlimit(RLIMIT_FSIZE, &before);
        const rlimit small{100, before.rlim_max};
        setrlimit(RLIMIT_FSIZE, &small);
        try_writing();
        setrlimit(RLIMIT_FSIZE, &before);
    }
    SUBCASE("a read-only folder") {
        // Root may write anywhere, so it acts as the folder's new owner.
        const uid_t self = geteuid();
        const uid_t user = self == 0 ? other_user : self;
        for (const fs::path& path : {root.path(), folder.parent_path(), folder, file_of("a")}) {
            REQUIRE(chown(path.c_str(), user, -1) == 0);
        }
        fs::permissions(folder, fs::perms::owner_write, fs::perm_options::remove);
        REQUIRE(seteuid(user) == 0);
        try_writing();
        CHECK(has("a"));
        REQUIRE(seteuid(self) == 0);
        fs::permissions(folder, fs::perms::owner_all);
        for (const fs::path& path : {folder, file_of("a")}) {
            REQUIRE(chown(path.c_str(), self, -1) == 0);
        }
    }
    SUBCASE("a file where the folder should be") {
        write_cache(file_of("a") / "below", "b", image);
        CHECK(!read_cache(file_of("a"), "b"));
    }
    CHECK(files_in(folder) == std::vector{file_of("a")});
    CHECK(has("a"));
}

TEST_CASE_FIXTURE(Cache, "the least recently used entries go when the folder is full") {
    const std::size_t limit = 3 * serialize(image, "a").size();
    auto age = 100s;
    for (const char* key : {"a", "b", "c"}) {
        put(key, limit);
        make_older(file_of(key), age--);
    }
    CHECK(has("a"));
    put("d", limit);
    CHECK(files_in(folder).size() == 3);
    CHECK(!has("b"));

    put("too large on its own", 100);
    CHECK(files_in(folder).size() == 3);
}

TEST_CASE_FIXTURE(Cache, "abandoned writes are swept up, and other files are left alone") {
    put("a");
    const fs::path abandoned = file_of("b").replace_extension(".1.kjit-part");
    const fs::path under_way = file_of("b").replace_extension(".2.kjit-part");
    const fs::path foreign = folder / "notes.kjit";
    for (const fs::path& file : {abandoned, under_way, foreign}) {
        write_bytes(file, std::string(file == foreign ? 100'000 : 10, 'x'));
        make_older(file, file == under_way ? 5s : 1h);
    }
    put("c", 10'000);
    CHECK(!fs::exists(abandoned));
    CHECK((fs::exists(under_way) && fs::exists(foreign) && has("a") && has("c")));
}

TEST_CASE("the default folder follows the environment") {
    setenv("KJIT_CACHE", "/chosen", 1);
    setenv("XDG_CACHE_HOME", "/xdg", 1);
    setenv("HOME", "/home/user", 1);
    CHECK(default_cache() == "/chosen");
    setenv("KJIT_CACHE", "", 1);
    CHECK(default_cache() == "/xdg/kjit");
    setenv("XDG_CACHE_HOME", "relative", 1);
    CHECK(default_cache() == "/home/user/.cache/kjit");
    unsetenv("HOME");
    CHECK(default_cache().empty());
}

} // namespace
} // namespace kjit::test
