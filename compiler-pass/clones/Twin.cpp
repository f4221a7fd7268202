// A chunk that becomes the oldest in the middle of a long iteration should not keep paying for
// checks. So a speculative clone gets a plain twin of its own code, and each of its outermost loops
// that has checks crosses over to the twin once the chunk is in place.
#include "clones/CloneSet.h"

#include "llvm/Transforms/Utils/SSAUpdater.h"

SPECLOOP_STATISTIC(Crossings, "Loops that can go over to plain code");

namespace specloop {

static constexpr unsigned LargestTwin = 20000; // instructions

static bool deservesCrossing(const Loop &L) {
    return L.getLoopLatch() && !L.getLoopLatch()->getTerminator()->hasMetadata(notes::NoPoll) &&
           any_of(L.blocks(), [](BasicBlock *Block) {
               return any_of(*Block, [](Instruction &I) {
                   return needsCheck(I) || I.hasMetadata(notes::Callee);
               });
           });
}

static SmallVector<BasicBlock *> copyAsPlain(Function &F, ValueToValueMapTy &Map) {
    SmallVector<BasicBlock *> Originals(make_pointer_range(drop_begin(F))), Twins;
    for (BasicBlock *Block : Originals)
        Map[Block] = Twins.emplace_back(CloneBasicBlock(Block, Map, ".plain", &F));
    remapInstructionsInBlocks(Twins, Map);
    for (BasicBlock *Twin : Twins)
        for (Instruction &I : *Twin) {
            if (auto *Phi = dyn_cast<PHINode>(&I))
                while (Phi->getBasicBlockIndex(&F.getEntryBlock()) >= 0)
                    Phi->removeIncomingValue(&F.getEntryBlock(), /*DeletePHIIfEmpty=*/false);
            if (needsCheck(I) || needsGuard(I))
                exempt(&I);
            note(&I, notes::Twin);
        }
    return Originals;
}

// Replaces the back edge's poll.
static void addCrossing(BasicBlock *Latch, BasicBlock *Header, ValueToValueMapTy &Map) {
    BasicBlock *Edge = SplitBlockPredecessors(Header, {Latch}, ".poll");
    auto *Twin = cast<BasicBlock>(Map[Header]);
    note(Edge->getTerminator(), notes::NoPoll);
    Emitter Builder(Edge->getTerminator());
    Emitter Rare = Builder.rarely(Builder.needsAttention(~uint64_t{0}));
    BasicBlock *Onward = Builder.GetInsertBlock(), *Asking = Rare.GetInsertBlock();
    Rare.CreateCondBr(Rare.CreateIsNotNull(Rare.call("promote", Rare.getInt32Ty())), Twin, Onward);
    Asking->getTerminator()->eraseFromParent();
    for (PHINode &Phi : Header->phis())
        cast<PHINode>(Map[&Phi])->addIncoming(Phi.getIncomingValueForBlock(Onward), Asking);
    Crossings++;
}

// The twin's use of a value means whichever of the two definitions ran last.
static void reconnect(Instruction &Original, Instruction &Twin) {
    SSAUpdater Updater;
    Updater.Initialize(Twin.getType(), "");
    Updater.AddAvailableValue(Original.getParent(), &Original);
    Updater.AddAvailableValue(Twin.getParent(), &Twin);
    for (Use *U : to_vector(make_pointer_range(Twin.uses()))) {
        auto *User = cast<Instruction>(U->getUser());
        if (isa<PHINode>(User) || User->getParent() != Twin.getParent())
            Updater.RewriteUse(*U);
    }
}

void addPlainTwin(Function &F, bool IsBody, Workshop &W) {
    if (!W.Optimises || F.getInstructionCount() > LargestTwin)
        return;
    changed(F, W.Analyses);
    runPass(LoopSimplifyPass(), F, W.Analyses);
    SmallVector<std::pair<BasicBlock *, BasicBlock *>> BackEdges;
    for (Loop *L : W.Analyses.getResult<LoopAnalysis>(F).getLoopsInPreorder())
        if (L->getLoopDepth() == (IsBody ? 2 : 1) && deservesCrossing(*L))
            BackEdges.push_back({L->getLoopLatch(), L->getHeader()});
    if (BackEdges.empty())
        return;

    ValueToValueMapTy Map;
    SmallVector<std::pair<Instruction *, Instruction *>> Pairs;
    for (BasicBlock *Block : copyAsPlain(F, Map))
        for (Instruction &I : *Block)
            Pairs.push_back({&I, cast<Instruction>(Map[&I])});
    for (auto [Latch, Header] : BackEdges)
        addCrossing(Latch, Header, Map);
    for (auto [Original, Twin] : Pairs) {
        if (!Twin->use_empty())
            reconnect(*Original, *Twin);
        // The twin of a loop's body ends with the iteration; the in-place clone does the rest.
        if (Twin->hasMetadata(notes::Pause))
            cast<BranchInst>(Twin)->setCondition(ConstantInt::getTrue(F.getContext()));
    }
    removeUnreachableBlocks(F);
}

} // namespace specloop
