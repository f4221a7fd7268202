// What the pass knows of the C library.
#ifndef SPECLOOP_LIBRARY_H
#define SPECLOOP_LIBRARY_H

#include "Llvm.h"
#include "replaced.h"

namespace specloop {

// A function that the runtime replaces in speculative chunks (runtime/libc).
struct Replaced {
    sl_writes Writes = SL_NOTHING;
    unsigned Flags = 0;
};
std::optional<Replaced> findReplaced(const Function &);

// Whether a function touches no memory but errno, the locale's tables and its out-parameters, so
// that any chunk may call it.
bool isSelfContained(const Function &);
// Whether it has no out-parameters either, so that a chunk may call it through a pointer.
bool isOwnClone(const Function &);
// Gives a self-contained function a local for each out-parameter, and copies that in and out.
void privatizeOutParameters(CallInst &);

// Runs before the optimiser, while the library's declarations are as its headers gave them.
bool prepareLibrary(Module &);

bool isAllocator(const Function &);
// Whether it only returns the address of one of the library's thread-local variables, errno aside.
bool locatesThreadLocal(const Function &);
bool isErrnoAddress(const Value *);
// The optimiser may join two copies of errno's address, which must not pass for a plain pointer.
void separateErrnoAddresses(Function &);
// Whether a pointer of unknown origin may lead to errno, of which each thread has its own.
bool letsErrnoEscape(const Module &);

} // namespace specloop

#endif
