// The two ways of asking for a loop to be speculated.
#ifndef SPECLOOP_REQUESTS_H
#define SPECLOOP_REQUESTS_H

#include "clang/Basic/Diagnostic.h"
#include "clang/Lex/Pragma.h"
#include "llvm/ADT/Twine.h"

#include <memory>
#include <string>
#include <vector>

namespace specloop {

struct Clauses {
    uint64_t Chunk = 0;
    uint64_t Threads = 0;
    std::string Schedule;
};

struct PragmaRequest {
    clang::SourceLocation Location;
    Clauses Tuning;
};
using PragmaRequests = std::vector<PragmaRequest>;

struct LineRequest {
    std::string File;
    unsigned Line = 0;
    bool Found = false;
};

clang::PragmaHandler *createPragmaHandler(std::shared_ptr<PragmaRequests> Requests);

inline void diagnose(clang::DiagnosticsEngine &Engine, clang::DiagnosticsEngine::Level Level,
                     clang::SourceLocation Location, const llvm::Twine &Message) {
    Engine.Report(Location, Engine.getCustomDiagID(Level, "%0")) << Message.str();
}

} // namespace specloop

#endif
