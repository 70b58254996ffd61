#include "runtime/linker.h"

#include <kjit/error.h>

#include <llvm/ExecutionEngine/Orc/ObjectLinkingLayer.h>
#if __has_include(<llvm/ExecutionEngine/Orc/SelfExecutorProcessControl.h>)
#include <llvm/ExecutionEngine/Orc/SelfExecutorProcessControl.h>
#endif

namespace kjit::runtime {
namespace {

namespace orc = llvm::orc;

[[noreturn]] void fail(const std::string& cause) {
    throw Error("cannot load the compiled code: " + cause);
}

template <class T>
T take(llvm::Expected<T> result) {
    if (!result) {
        fail(llvm::toString(result.takeError()));
    }
    return std::move(*result);
}

} // namespace

struct Linker::Session {
    Session() {
        // ORC would otherwise print these.
        session.setErrorReporter([this](llvm::Error error) { problems += llvm::toString(std::move(error)) + "; "; });
    }
    ~Session() { llvm::consumeError(session.endSession()); }

    std::string problems;
    orc::ExecutionSession session{
        take(orc::SelfExecutorProcessControl::Create(nullptr, std::make_unique<orc::InPlaceTaskDispatcher>()))};
    orc::ObjectLinkingLayer layer{session, take(llvm::jitlink::InProcessMemoryManager::Create())};
    orc::JITDylib& library = session.createBareJITDylib("kjit");
};

Linker::Linker() : m_session(std::make_unique<Session>()) {}

Linker::~Linker() = default;

void Linker::add(const std::string& object) {
    if (llvm::Error error = m_session->layer.add(m_session->library, llvm::MemoryBuffer::getMemBufferCopy(object))) {
        fail(llvm::toString(std::move(error)));
    }
}

void* Linker::find(const std::string& symbol) {
    auto found = m_session->session.lookup({&m_session->library}, symbol);
    if (!found) {
        fail(m_session->problems + llvm::toString(found.takeError()));
    }
    return found->getAddress().toPtr<void*>();
}

} // namespace kjit::runtime
