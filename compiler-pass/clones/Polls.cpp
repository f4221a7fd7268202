// Where a speculative clone looks whether it has been squashed, or has become the oldest chunk.
#include "clones/CloneSet.h"

#include "llvm/Analysis/CFG.h"

SPECLOOP_STATISTIC(Polls, "Polls on back edges");

namespace specloop {

// The oldest chunk leaves its checks behind at the next call. This also stops endless recursion.
static void pollOnEntry(Function &F, Function &InPlace) {
    auto *Context = cast<Instruction>(Emitter(&F.getEntryBlock().front()).context());
    Emitter Builder(Context->getNextNode());
    if (DISubprogram *Scope = F.getSubprogram())
        Builder.SetCurrentDebugLocation(
            DILocation::get(F.getContext(), Scope->getLine(), 0, Scope));
    DebugLoc Location = Builder.getCurrentDebugLocation();
    Emitter Rare = Builder.rarely(Builder.needsAttention(~uint64_t{0}));
    if (F.isVarArg()) {
        Rare.call("poll");
        return;
    }
    Value *Promoted = Rare.CreateIsNotNull(Rare.call("promote", Rare.getInt32Ty()));
    Instruction *End = SplitBlockAndInsertIfThen(Promoted, Rare.GetInsertPoint(), true);
    Builder.SetInsertPoint(End);
    CallInst *Call =
        Builder.CreateCall(&InPlace, SmallVector<Value *>(make_pointer_range(F.args())));
    Call->setCallingConv(InPlace.getCallingConv());
    Call->setAttributes(F.getAttributes().removeFnAttributes(F.getContext()));
    Call->setDebugLoc(Location);
    Call->setIsNoInline();
    if (Call->getType()->isVoidTy())
        Builder.CreateRetVoid();
    else
        Builder.CreateRet(Call);
    End->eraseFromParent();
}

void insertPolls(Function &F, Function *InPlace) {
    SmallVector<std::pair<const BasicBlock *, const BasicBlock *>> Edges;
    FindFunctionBackedges(F, Edges);
    SetVector<Instruction *> Branches;
    for (auto [From, To] : Edges)
        if (!From->getTerminator()->hasMetadata(notes::NoPoll) &&
            !From->getTerminator()->hasMetadata(notes::Twin))
            Branches.insert(const_cast<Instruction *>(From->getTerminator()));
    for (Instruction *Branch : Branches) {
        Emitter Builder(Branch);
        Builder.rarely(Builder.needsAttention(SPECLOOP_URGENT)).call("poll");
        Polls++;
    }
    bool Calls = any_of(instructions(F), [](Instruction &I) {
        return isa<CallBase>(I) && !isa<IntrinsicInst>(I) && !isRuntimeCall(cast<CallBase>(I));
    });
    if (InPlace && (Calls || !Edges.empty()))
        pollOnEntry(F, *InPlace);
}

} // namespace specloop
