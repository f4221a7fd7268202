// Fields of one object share a check, and so do elements of a small array whose indices are
// bounded, as in `cell->next[side & 3]`.
#include "clones/Groups.h"

#include "clones/Bounds.h"

#include "llvm/Analysis/AssumptionCache.h"

SPECLOOP_STATISTIC(Merged, "Accesses that share another's check");

namespace specloop {

std::optional<uint64_t> Group::sufficientAlignment() const {
    uint64_t Needed = PowerOf2Ceil(High - Low);
    auto Shows = [&](const Member &M) {
        return !M.varies() &&
               commonAlignment(getLoadStoreAlignment(M.Access), M.Low - Low) >= Needed;
    };
    if (commonAlignment(BaseAlignment, Low) >= Needed || any_of(Members, Shows))
        return Needed;
    return std::nullopt;
}

namespace {

// A wider group that is not known to lie in one line would too often take the slow path.
constexpr int64_t WidestUnaligned = 32;

class Grouper {
public:
    Grouper(Function &F, FunctionAnalysisManager &Analyses)
        : Layout(F.getParent()->getDataLayout()), Aliases(aliasesWithin(F, Analyses)),
          Assumptions(Analyses.getResult<AssumptionAnalysis>(F)),
          Tree(Analyses.getResult<DominatorTreeAnalysis>(F)) {}

    void gather(BasicBlock &Block) {
        size_t FirstOpen = Groups.size();
        for (Instruction &I : Block) {
            if (needsCheck(I))
                add(I, FirstOpen);
            else if (treatmentOf(I) == Treatment::Serial ||
                     (isa<CallBase>(I) && !isa<IntrinsicInst>(I)))
                FirstOpen = Groups.size();
        }
    }

    std::vector<Group> Groups;

private:
    // The furthest base from which an access has no more than this many possible offsets.
    Anchored locate(Instruction &I, uint64_t Places) const {
        constexpr int64_t Farthest = int64_t{1} << 40;
        return anchor(getLoadStorePointerOperand(&I), Layout, [&](const ConstantRange &Sum) {
            return !Sum.isSizeLargerThan(Places) && Sum.getSignedMin().sgt(-Farthest) &&
                   Sum.getSignedMax().slt(Farthest);
        });
    }

    // The accesses must have one base.
    Group span(ArrayRef<Instruction *> Accesses, uint64_t Places) {
        Group G{locate(*Accesses.front(), Places).Base, Align(), {}, INT64_MAX, INT64_MIN};
        for (Instruction *I : Accesses) {
            ConstantRange Offsets = locate(*I, Places).Offsets;
            int64_t Size = Layout.getTypeStoreSize(getLoadStoreType(I)).getFixedValue();
            G.Members.push_back({I, Offsets.getSignedMin().getSExtValue(),
                                 Offsets.getSignedMax().getSExtValue() + Size, Size});
            G.Low = std::min(G.Low, G.Members.back().Low);
            G.High = std::max(G.High, G.Members.back().High);
        }
        G.BaseAlignment = getKnownAlignment(G.Base, Layout, Accesses.back(), &Assumptions, &Tree);
        return G;
    }

    // Fails unless the accesses have one base and lie close enough.
    std::optional<Group> describe(ArrayRef<Instruction *> Accesses, uint64_t Places) {
        const Value *Base = locate(*Accesses.front(), Places).Base;
        if (any_of(Accesses, [&](Instruction *I) { return locate(*I, Places).Base != Base; }))
            return std::nullopt;
        Group G = span(Accesses, Places);
        int64_t Width = G.High - G.Low;
        if (Width <= WidestUnaligned || (Width <= SPECLOOP_LINE && G.sufficientAlignment()))
            return G;
        return std::nullopt;
    }

    // The stores that have sunk to this one will happen here too.
    bool writesTo(Instruction &I, Instruction &Load) {
        auto Writes = [&](Instruction *Writer) {
            return isModSet(Aliases.getModRefInfo(Writer, MemoryLocation::get(&Load)));
        };
        auto Joined = JoinedStores.find(&I);
        return Joined == JoinedStores.end()
                   ? Writes(&I)
                   : any_of(Groups[Joined->second].Members,
                            [&](const Member &M) { return Writes(M.Access); });
    }

    // Loads rise to the first of their group, and stores sink to the last.
    bool canMeet(const Group &G, Instruction &Newcomer) {
        Instruction *From = G.stores() ? G.Members.back().Access : G.Members.front().Access;
        unsigned Distance = 0;
        for (Instruction *I = From->getNextNode(); I != &Newcomer; I = I->getNextNode()) {
            if (!I->mayReadOrWriteMemory() ||
                (I->hasMetadata(notes::Exempt) && !I->hasMetadata(notes::Hoisted)))
                continue;
            auto Touches = [&](const Member &M) {
                return !isNoModRef(Aliases.getModRefInfo(I, MemoryLocation::get(M.Access)));
            };
            if (++Distance > 32 ||
                (G.stores() ? any_of(G.Members, Touches) : writesTo(*I, Newcomer)))
                return false;
        }
        return true;
    }

    // Lists, operands first, what must move for a value to be known before an instruction.
    static bool collectLate(Value *V, Instruction *Point, SetVector<Instruction *> &Late,
                            unsigned Depth = 12) {
        auto *I = dyn_cast<Instruction>(V);
        if (!I || I->getParent() != Point->getParent() || I->comesBefore(Point) || Late.contains(I))
            return true;
        return Depth && isPure(*I) && !isa<CallBase>(I) &&
               all_of(
                   I->operand_values(),
                   [&](Value *Operand) { return collectLate(Operand, Point, Late, Depth - 1); }) &&
               Late.insert(I);
    }

    bool join(Group &G, Instruction &Newcomer) {
        SmallVector<Instruction *> Accesses;
        for (const Member &M : G.Members)
            Accesses.push_back(M.Access);
        Accesses.push_back(&Newcomer);
        std::optional<Group> Wider = describe(Accesses, 1);
        if (!Wider)
            Wider = describe(Accesses, WidestUnaligned);
        if (!Wider || !canMeet(G, Newcomer))
            return false;
        SetVector<Instruction *> Late;
        for (const Member &M : Wider->Members)
            if (M.varies() && !G.stores() &&
                !collectLate(getLoadStorePointerOperand(M.Access), Accesses.front(), Late))
                return false;
        for (Instruction *I : Late)
            moveBefore(I, Accesses.front());
        G = *Wider;
        return true;
    }

    void add(Instruction &I, size_t FirstOpen) {
        const Value *Object = getUnderlyingObject(getLoadStorePointerOperand(&I), 0);
        for (size_t Index = Groups.size(); Index-- > FirstOpen;) {
            Group &G = Groups[Index];
            if (Objects[Index] != Object || G.stores() != isa<StoreInst>(I) || !join(G, I))
                continue;
            if (G.stores())
                JoinedStores[&I] = Index;
            Merged++;
            return;
        }
        Groups.push_back(span(&I, 1));
        Objects.push_back(Object);
    }

    const DataLayout &Layout;
    AAResults Aliases;
    AssumptionCache &Assumptions;
    DominatorTree &Tree;
    std::vector<const Value *> Objects;                 // of the groups
    DenseMap<const Instruction *, size_t> JoinedStores; // and the indices of their groups
};

} // namespace

std::vector<Group> groupAccesses(Function &F, Workshop &W) {
    changed(F, W.Analyses);
    Grouper Gathered(F, W.Analyses);
    for (BasicBlock &Block : F)
        Gathered.gather(Block);
    return std::move(Gathered.Groups);
}

} // namespace specloop
