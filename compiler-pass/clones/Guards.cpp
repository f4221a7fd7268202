// Keeps a doomed chunk's stores to its locals inside the arena (Frames.cpp) or the gaps around it.
// A store needs nothing if its indices are bounded. Indices into a small local are cut to a few
// bits, which changes none that is in range. Any other address is tested.
#include "clones/Bounds.h"
#include "clones/CloneSet.h"

SPECLOOP_STATISTIC(Guards, "Private stores guarded");
SPECLOOP_STATISTIC(Narrowed, "Private stores whose indices are cut to the size of their local");
SPECLOOP_STATISTIC(InBounds, "Private stores that need no guard");

namespace specloop {

// A store may start this far from a good address, and be as long.
static constexpr int64_t Slack = 512 << 10;
static_assert(2 * Slack <= SPECLOOP_ARENA_GAP);

static bool isWithinSlack(const ConstantRange &Offsets) {
    return Offsets.getSignedMin().sge(-Slack) && Offsets.getSignedMax().sle(Slack);
}

// The bits for an index that goes up to Most elements either way, with one to spare; a whole byte
// or two where that is affordable, since one instruction extends those.
static unsigned bitsFor(uint64_t Most, uint64_t Stride) {
    unsigned Bits = Log2_64_Ceil(Most + 1) + 2, Whole = alignTo(Bits, 8);
    return Whole <= 16 && Stride << Whole <= Slack / 2 ? Whole : Bits;
}

// Every step of an `inbounds` address stays within its object, so no index that the sequential
// loop computes spans more than the object. Returns null unless that is a small local.
static Value *withNarrowIndices(Value *Address, Instruction *Before, const DataLayout &Layout) {
    SmallVector<GetElementPtrInst *> Steps;
    for (GetElementPtrInst *Step;
         (Step = dyn_cast<GetElementPtrInst>(Address)) && Step->isInBounds();
         Address = Step->getPointerOperand())
        Steps.push_back(Step);
    auto *Local = dyn_cast<AllocaInst>(Address);
    std::optional<TypeSize> Size = Local ? Local->getAllocationSize(Layout) : std::nullopt;
    if (!Size || *Size > Slack)
        return nullptr;
    Emitter Builder(Before);
    for (GetElementPtrInst *Original : reverse(Steps)) {
        SmallVector<Value *> Indices;
        for (auto Step = gep_type_begin(Original); Step != gep_type_end(Original); ++Step) {
            Value *Index = Step.getOperand();
            uint64_t Stride = Step.isStruct() ? 0 : Step.getSequentialElementStride(Layout);
            unsigned Bits = Stride ? bitsFor(*Size / Stride, Stride) : 64;
            if (rangeOf(Index).getMinSignedBits() > Bits)
                Index = Builder.CreateSExt(Builder.CreateTrunc(Index, Builder.getIntNTy(Bits)),
                                           Index->getType());
            Indices.push_back(Index);
        }
        Address = Builder.CreateGEP(Original->getSourceElementType(), Address, Indices);
    }
    if (anchor(Address, Layout, isWithinSlack).Base == Local)
        return Address;
    RecursivelyDeleteTriviallyDeadInstructions(Address);
    return nullptr;
}

void guardPrivateWrites(Function &F, Workshop &W) {
    changed(F, W.Analyses);
    const DataLayout &Layout = F.getParent()->getDataLayout();
    auto &Tree = W.Analyses.getResult<DominatorTreeAnalysis>(F);
    MapVector<Value *, SmallVector<Instruction *, 2>> Needed;
    for (Instruction &I : instructions(F)) {
        if (!needsGuard(I))
            continue;
        Use &Address = I.getOperandUse(isa<StoreInst>(I));
        Value *Anchor = anchor(Address, Layout, isWithinSlack).Base;
        auto Covers = [&](Instruction *Other) { return Tree.dominates(Other, &I); };
        if (isa<AllocaInst>(Anchor) || any_of(Needed[Anchor], Covers)) {
            InBounds++;
        } else if (Value *Narrow = withNarrowIndices(Address, &I, Layout)) {
            Address = Narrow;
            Narrowed++;
        } else {
            Needed[Anchor].push_back(&I);
        }
    }
    for (auto &[Anchor, Writes] : Needed)
        for (Instruction *Write : Writes) {
            Emitter Builder(Write);
            Builder.rarely(Builder.CreateNot(isInArena(Builder, Anchor))).call("astray");
            Guards++;
        }
}

} // namespace specloop
