// Takes checks out of innermost loops. Such a loop gets a second version, chosen when its trip
// count is modest, its private stores stay in the arena and the runtime has a snapshot of each
// range that it reads. That version has no poll and none of those checks, so it can vectorise.
#include "clones/CloneSet.h"

#include "llvm/Transforms/Utils/LCSSA.h"

SPECLOOP_STATISTIC(Snapshots, "Ranges checked once, outside their loop");
SPECLOOP_STATISTIC(HoistedGuards, "Private stores guarded once, outside their loop");

namespace specloop {
namespace {

constexpr uint64_t LongestUnpolled = 1 << 22; // iterations
constexpr int64_t LongestStride = 1 << 12;

// Accesses whose addresses move by one stride from starts that are a constant apart.
struct Stream {
    const SCEV *Start;
    int64_t Stride;
    SmallVector<std::pair<Instruction *, int64_t>> Members; // with their offsets from Start
    int64_t Low = 0, High = 0;                              // bytes that one iteration spans
};

class Versioner {
public:
    Versioner(Loop &L, ScalarEvolution &Evolution, DominatorTree &Tree, LoopInfo &Loops)
        : L(L), Evolution(Evolution), Tree(Tree), Loops(Loops),
          Expander(createExpander(Evolution)) {}

    // Returns whether it changed the code.
    bool run() {
        BasicBlock *Latch = L.getLoopLatch();
        if (!L.isLoopSimplifyForm() || Latch->getTerminator()->hasMetadata(notes::NoPoll))
            return false;
        // A count that the source spells out is the same in a doomed chunk.
        const auto *Fixed = dyn_cast<SCEVConstant>(Evolution.getExitCount(&L, Latch));
        bool Bounded = Fixed && Fixed->getAPInt().ult(LongestUnpolled) && L.isInnermost();
        Taken = Evolution.getBackedgeTakenCount(&L);
        bool Worthwhile = L.isInnermost() && L.getExitingBlock() == Latch && L.getExitBlock() &&
                          isa<BranchInst>(Latch->getTerminator()) && canExpand(Taken) &&
                          Evolution.getTypeSizeInBits(Taken->getType()) <= 64 && collect();
        if (Bounded)
            note(Latch->getTerminator(), notes::NoPoll);
        if (!Worthwhile || (Bounded && Reads.empty() && Writes.empty()))
            return false;
        version();
        return true;
    }

private:
    bool canExpand(const SCEV *S) {
        return !isa<SCEVCouldNotCompute>(S) &&
               Expander.isSafeToExpandAt(S, L.getLoopPreheader()->getTerminator());
    }

    int64_t sizeOf(Instruction *I) const {
        return Evolution.getDataLayout().getTypeStoreSize(getLoadStoreType(I)).getFixedValue();
    }

    bool join(SmallVectorImpl<Stream> &Streams, Instruction &I) {
        const auto *Address =
            dyn_cast<SCEVAddRecExpr>(Evolution.getSCEV(getLoadStorePointerOperand(&I)));
        if (!Address || Address->getLoop() != &L || !Address->isAffine() ||
            !canExpand(Address->getStart()))
            return false;
        const auto *Step = dyn_cast<SCEVConstant>(Address->getOperand(1));
        if (!Step || Step->getAPInt().abs().ugt(LongestStride))
            return false;
        int64_t Stride = Step->getAPInt().getSExtValue();
        for (Stream &S : Streams) {
            const auto *Apart =
                dyn_cast<SCEVConstant>(Evolution.getMinusSCEV(Address->getStart(), S.Start));
            if (S.Stride != Stride || !Apart || Apart->getAPInt().abs().ugt(SPECLOOP_LINE))
                continue;
            int64_t Offset = Apart->getAPInt().getSExtValue();
            S.Members.push_back({&I, Offset});
            S.Low = std::min(S.Low, Offset);
            S.High = std::max(S.High, Offset + sizeOf(&I));
            return true;
        }
        Streams.push_back({Address->getStart(), Stride, {{&I, 0}}, 0, sizeOf(&I)});
        return true;
    }

    // The bytes of each stride that the loop reads, which are all that a snapshot may expose.
    uint64_t patternOf(const Stream &S) const {
        uint64_t Bytes = 0;
        for (auto [I, Offset] : S.Members)
            for (int64_t Byte = 0; Byte < sizeOf(I); Byte++)
                Bytes |= uint64_t{1} << (Offset - S.Low + Byte) % std::abs(S.Stride);
        return Bytes;
    }

    uint32_t flagsOf(const Stream &S) const {
        bool InExtent = all_of(
            S.Members, [](auto &Member) { return Member.first->hasMetadata(notes::InExtent); });
        return (InExtent ? SPECLOOP_ONLY_EXTENT_WRITTEN : 0) |
               (Written.empty() ? 0 : SPECLOOP_WRITES_MEANWHILE);
    }

    bool collect() {
        unsigned Remaining = 0;
        for (BasicBlock *Block : L.blocks())
            for (Instruction &I : *Block) {
                Treatment How = treatmentOf(I);
                if ((How != Treatment::None && How != Treatment::Dropped) ||
                    (isa<CallBase>(I) && isRuntimeCall(cast<CallBase>(I))))
                    return false;
                if (isa<StoreInst>(I) && needsCheck(I))
                    Written.insert(Evolution.getPointerBase(Evolution.getSCEV(I.getOperand(1))));
                if (isa<StoreInst>(I) && needsGuard(I))
                    Remaining += !join(Writes, I);
                else if (needsCheck(I))
                    Remaining += !(isa<LoadInst>(I) && Tree.dominates(Block, L.getLoopLatch()) &&
                                   join(Reads, I));
            }
        unsigned Most = Evolution.getSmallConstantMaxTripCount(&L);
        size_t Before = Reads.size();
        erase_if(Reads, [&](const Stream &S) {
            return std::abs(S.Stride) > SPECLOOP_LINE ||
                   Written.contains(Evolution.getPointerBase(S.Start)) ||
                   (Most && Most * std::abs(S.Stride) < SPECLOOP_MIN_SNAPSHOT);
        });
        return !Reads.empty() || (!Remaining && !Before);
    }

    // Where the stream's first iteration and its lowest one start.
    std::pair<Value *, Value *> locate(Emitter &Builder, const Stream &S, Value *Count) {
        Value *First = Expander.expandCodeFor(S.Start, nullptr, Builder.GetInsertPoint());
        Value *Travel = Builder.CreateMul(Count, Builder.getInt64(std::min<int64_t>(S.Stride, 0)));
        return {First, Builder.offset(Builder.CreatePtrAdd(First, Travel), S.Low)};
    }

    static Value *extent(Emitter &Builder, const Stream &S, Value *Count) {
        return Builder.CreateAdd(Builder.CreateMul(Count, Builder.getInt64(std::abs(S.Stride))),
                                 Builder.getInt64(S.High - S.Low));
    }

    void version() {
        BasicBlock *Before = L.getLoopPreheader();
        Emitter Builder(Before->getTerminator());
        Value *Count = Builder.CreateZExt(
            Builder.CreateFreeze(Expander.expandCodeFor(Taken, nullptr, Before->getTerminator())),
            Builder.getInt64Ty());
        Value *Suits = Builder.CreateICmpULT(Count, Builder.getInt64(LongestUnpolled));
        SmallVector<Value *> Starts;
        for (Stream &S : Writes) {
            auto [First, Lowest] = locate(Builder, S, Count);
            Value *End = Builder.CreatePtrAdd(Lowest, extent(Builder, S, Count));
            Suits = Builder.CreateAnd(
                {Suits, isInArena(Builder, Lowest), isInArena(Builder, Builder.offset(End, -1))});
            Starts.push_back(First);
            HoistedGuards += S.Members.size();
        }
        Value *Shortcut = nullptr;
        SmallVector<std::pair<Value *, Value *>> Places;
        for (Stream &S : Reads)
            Places.push_back(locate(Builder, S, Count));
        if (!Reads.empty()) {
            Shortcut = createVariable(Builder.module(), "specloop.snapshot",
                                      createRecord(Builder.getContext(), Evolution.getDataLayout(),
                                                   sizeof(specloop_shortcut), {}));
            Value *Off =
                Builder.loadAt(Builder.getInt64Ty(), Shortcut, offsetof(specloop_shortcut, off));
            Value *Long = Builder.CreateICmpUGE(extent(Builder, Reads.front(), Count),
                                                Builder.getInt64(SPECLOOP_MIN_SNAPSHOT));
            Suits = Builder.CreateAnd({Suits, Builder.CreateIsNull(Off), Long});
        }

        BasicBlock *Checked = SplitBlock(Before, Before->getTerminator(), &Tree, &Loops);
        ValueToValueMapTy Map;
        BasicBlock *Fast = copyLoop(Before, Map);
        Before->getTerminator()->eraseFromParent();
        Builder.SetInsertPoint(Before);
        for (auto [S, Place] : zip(Reads, Places)) {
            auto *Ask = BasicBlock::Create(Builder.getContext(), "snapshot", Before->getParent());
            Builder.CreateCondBr(Suits, Ask, Checked);
            Builder.SetInsertPoint(Ask);
            Value *Copy =
                Builder.call("snapshot", Builder.getPtrTy(),
                             {Shortcut, Place.second, extent(Builder, S, Count),
                              Builder.getInt64(std::abs(S.Stride)), Builder.getInt64(patternOf(S)),
                              Builder.getInt32(flagsOf(S))});
            Starts.push_back(
                Builder.CreatePtrAdd(Copy, Builder.CreateSub(Builder.address(Place.first),
                                                             Builder.address(Place.second))));
            Suits = Builder.CreateIsNotNull(Copy);
            Snapshots++;
        }
        Builder.CreateCondBr(Suits, Fast, Checked);
        rewriteFastLoop(Map, Fast, Count, Starts);
    }

    BasicBlock *copyLoop(BasicBlock *Before, ValueToValueMapTy &Map) {
        SmallVector<BasicBlock *> Blocks;
        BasicBlock *Preheader = L.getLoopPreheader(), *Latch = L.getLoopLatch();
        BasicBlock *Exit = L.getExitBlock();
        cloneLoopWithPreheader(Preheader, Before, &L, Map, ".fast", &Loops, &Tree, Blocks);
        remapInstructionsInBlocks(Blocks, Map);
        for (PHINode &Phi : Exit->phis()) {
            Value *Result = Phi.getIncomingValueForBlock(Latch);
            Phi.addIncoming(Map.count(Result) ? &*Map[Result] : Result,
                            cast<BasicBlock>(Map[Latch]));
        }
        return cast<BasicBlock>(Map[Preheader]);
    }

    // Scalar evolution trusts that nothing overflows, which a doomed chunk does not promise. With
    // a counter of its own for the exit and the addresses, the loop does just what was checked.
    void rewriteFastLoop(ValueToValueMapTy &Map, BasicBlock *Preheader, Value *Count,
                         ArrayRef<Value *> Starts) {
        auto *Header = cast<BasicBlock>(Map[L.getHeader()]);
        auto *Branch = cast<BranchInst>(Map[L.getLoopLatch()->getTerminator()]);
        Emitter Builder(&Header->front());
        PHINode *Index = Builder.CreatePHI(Builder.getInt64Ty(), 2, "index");
        Builder.SetInsertPoint(Branch);
        Index->addIncoming(Builder.getInt64(0), Preheader);
        Index->addIncoming(Builder.CreateAdd(Index, Builder.getInt64(1)), Branch->getParent());
        Branch->setCondition(Builder.CreateICmp(
            Branch->getSuccessor(0) == Header ? CmpInst::ICMP_NE : CmpInst::ICMP_EQ, Index, Count));
        note(Branch, notes::NoPoll);

        for (auto [S, Start] : zip(concat<Stream>(Writes, Reads), Starts))
            for (auto [Original, Offset] : S.Members) {
                auto *I = cast<Instruction>(Map[Original]);
                Builder.SetInsertPoint(I);
                Value *Element = Builder.CreatePtrAdd(
                    Start, Builder.CreateMul(Index, Builder.getInt64(S.Stride)));
                I->setOperand(isa<StoreInst>(I), Builder.offset(Element, Offset));
                exempt(I);
                note(I, notes::Hoisted);
            }
    }

    Loop &L;
    ScalarEvolution &Evolution;
    DominatorTree &Tree;
    LoopInfo &Loops;
    SCEVExpander Expander;
    const SCEV *Taken = nullptr;
    SmallVector<Stream> Reads, Writes;
    SmallPtrSet<const SCEV *, 4> Written; // the bases of shared stores
};

} // namespace

void hoistRanges(Function &F, Workshop &W) {
    SmallPtrSet<BasicBlock *, 8> Visited;
    for (bool Again = W.Optimises; std::exchange(Again, false);) {
        changed(F, W.Analyses);
        runPass(LoopSimplifyPass(), F, W.Analyses);
        runPass(LCSSAPass(), F, W.Analyses);
        auto &Loops = W.Analyses.getResult<LoopAnalysis>(F);
        for (Loop *L : Loops.getLoopsInPreorder())
            if (!Again && Visited.insert(L->getHeader()).second)
                Again = Versioner(*L, W.Analyses.getResult<ScalarEvolutionAnalysis>(F),
                                  W.Analyses.getResult<DominatorTreeAnalysis>(F), Loops)
                            .run();
    }
}

} // namespace specloop
