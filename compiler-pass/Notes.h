// What one step of the pass has found out about an instruction, for later steps. Notes are
// metadata, so they follow an instruction into copies of its function or loop.
#ifndef SPECLOOP_NOTES_H
#define SPECLOOP_NOTES_H

#include "Llvm.h"

namespace specloop {

namespace notes {
// Reads only private or read-only memory.
inline constexpr StringLiteral FreeRead = "specloop.free";
// Writes a local of this chunk, unless it is doomed and the address is wild.
inline constexpr StringLiteral PrivateWrite = "specloop.private";
// Needs neither a check nor a guard: the loop's state, the log, or a proven address.
inline constexpr StringLiteral Exempt = "specloop.exempt";
// An exempt access that may still reach the program's memory, and so keeps its order.
inline constexpr StringLiteral Hoisted = "specloop.hoisted";
// A marker in the sequential copy of an enclosing marked loop.
inline constexpr StringLiteral Copied = "specloop.copied";
// Allocates or frees a block that is as private as a local.
inline constexpr StringLiteral LocalBlock = "specloop.block";
// Runs only once its chunk is in place, though it lies in a speculative clone.
inline constexpr StringLiteral Twin = "specloop.twin";
// The branch that ends a chunk between iterations, by its first successor.
inline constexpr StringLiteral Pause = "specloop.pause";
// A store within the loop's extent (loop/Extent.cpp), or a read that only such stores can affect.
inline constexpr StringLiteral InExtent = "specloop.extent";
// A write that the optimistic version's read-only proofs leave out.
inline constexpr StringLiteral Surprise = "specloop.surprise";
// A back edge that is bounded, or that looks at the chunk's attention by itself.
inline constexpr StringLiteral NoPoll = "specloop.nopoll";
// The index of the clone that a call goes to.
inline constexpr StringLiteral Callee = "specloop.callee";
// The load of the running chunk's context.
inline constexpr StringLiteral Context = "specloop.context";
// Names a call of the allocator.
inline constexpr StringLiteral Site = "specloop.site";
} // namespace notes

inline void note(Instruction *I, StringRef Note) {
    I->setMetadata(Note, MDNode::get(I->getContext(), {}));
}

// Not a distinct node, of which each copy of the function would get its own.
inline void note(Instruction *I, StringRef Note, uint64_t Number) {
    Constant *Value = ConstantInt::get(Type::getInt64Ty(I->getContext()), Number);
    I->setMetadata(Note, MDNode::get(I->getContext(), ConstantAsMetadata::get(Value)));
}

inline void exempt(Instruction *I) {
    note(I, notes::Exempt);
}

// A load or store of shared memory.
inline bool needsCheck(const Instruction &I) {
    return isa<LoadInst, StoreInst>(I) && !I.isVolatile() && !I.isAtomic() &&
           getLoadStorePointerOperand(&I)->getType()->getPointerAddressSpace() == 0 &&
           !I.hasMetadata(notes::Exempt) && !I.hasMetadata(notes::FreeRead) &&
           !I.hasMetadata(notes::PrivateWrite);
}

inline bool needsGuard(const Instruction &I) {
    return I.hasMetadata(notes::PrivateWrite) && !I.hasMetadata(notes::Exempt);
}

} // namespace specloop

#endif
