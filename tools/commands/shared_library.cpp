#include "tools/commands/shared_library.h"

#include "formats/output_file.h"
#include "formats/text.h"

#include <kjit/error.h>

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <iterator>
#include <limits>
#include <sstream>

namespace kjit::cli {
namespace {

class ScratchFolder {
public:
    ScratchFolder() : m_path(std::filesystem::temp_directory_path() / "kjit-link-XXXXXX") {
        if (mkdtemp(m_path.data()) == nullptr) {
            throw Error("cannot make " + m_path + ": " + std::strerror(errno));
        }
    }
    ~ScratchFolder() {
        std::error_code ignored;
        std::filesystem::remove_all(m_path, ignored);
    }
    ScratchFolder(const ScratchFolder&) = delete;
    ScratchFolder& operator=(const ScratchFolder&) = delete;

    [[nodiscard]] std::string file(const std::string& name) const { return m_path + '/' + name; }

private:
    std::string m_path;
};

/// $CC may hold several words, as in "ccache gcc".
std::vector<std::string> compiler() {
    const char* chosen = std::getenv("CC");
    std::istringstream text(chosen != nullptr ? chosen : "");
    std::vector<std::string> words{std::istream_iterator<std::string>(text), {}};
    return words.empty() ? std::vector<std::string>{"cc"} : words;
}

void run(std::vector<std::string> command) {
    std::vector<char*> words;
    words.reserve(command.size() + 1);
    for (std::string& word : command) {
        words.push_back(word.data());
    }
    words.push_back(nullptr);

    pid_t child = 0;
    if (const int error = posix_spawnp(&child, words[0], nullptr, nullptr, words.data(), environ); error != 0) {
        throw Error("cannot run '" + command[0] + "' to link the shared library: " + std::strerror(error) +
                    ". Install gcc or clang, or name a C compiler in CC");
    }
    int status = 0;
    while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
    }
    if (!WIFEXITED(status) || WEXITSTATUS(status) != 0) {
        throw Error("'" + command[0] + "' failed to link the shared library");
    }
}

} // namespace

std::string link_shared_library(const std::string& name, const std::string& archive,
                                const std::vector<std::string>& functions) {
    std::string exports = "{ global: ";
    for (const std::string& function : functions) {
        exports += function + "; ";
    }
    const ScratchFolder folder;
    formats::write_file(folder.file("exports.map"), exports + "local: *; };\n");
    formats::write_file(folder.file("objects.a"), archive);

    std::vector<std::string> command = compiler();
    command.insert(command.end(), {"-shared", "-o", folder.file(name), "-Wl,-soname," + name, "-Xlinker",
                                   "--version-script=" + folder.file("exports.map"), "-Wl,--whole-archive",
                                   folder.file("objects.a"), "-Wl,--no-whole-archive"});
    run(command);
    return formats::read_bytes(folder.file(name), std::numeric_limits<std::int32_t>::max());
}

} // namespace kjit::cli
