// Sorts the values that iterations carry by how a chunk can start without waiting for them.
#include "loop/Plan.h"

#include "clones/Origins.h"
#include "clones/Reductions.h"

#include "llvm/Analysis/LoopIterator.h"

namespace specloop {
namespace {

using Instructions = SetVector<Instruction *>;

class Classifier {
public:
    Classifier(Plan &P, FunctionAnalysisManager &Analyses)
        : P(P), L(P.loop()), Evolution(Analyses.getResult<ScalarEvolutionAnalysis>(P.parent())),
          Loops(Analyses.getResult<LoopAnalysis>(P.parent())),
          LocalAliases(aliasesWithin(P.parent(), Analyses)),
          Aliases(P.Marked.Iterations.front()->hasMetadata(notes::Copied)
                      ? LocalAliases
                      : Analyses.getResult<AAManager>(P.parent())) {}

    void run(Deferral Mode) {
        for (PHINode &Phi : L.getHeader()->phis())
            P.Carried.push_back({&Phi});
        for (StateValue &V : P.Carried)
            if (!findInduction(V))
                findPartial(V);
        // A value that feeds more than it needs, like a random seed, is better known in advance.
        for (StateValue &V : P.Carried) {
            Instructions Slice, Dependents;
            if (V.Kind == Carry::Guessed && collectSlice(V.Phi, Slice) &&
                (Mode == Deferral::Forbidden || !collectDependents(V.Phi, Dependents) ||
                 !Dependents.contains(dyn_cast<Instruction>(next(V.Phi))) ||
                 Slice.size() < Dependents.size()))
                adopt(Slice, P.Scouted, Carry::Scouted);
        }
        for (StateValue &V : P.Carried) {
            Instructions Dependents;
            if (Mode == Deferral::Allowed && V.Kind == Carry::Guessed &&
                collectDependents(V.Phi, Dependents))
                adopt(Dependents, P.Deferred, Carry::Deferred);
        }
        expectCheapestPaths();
        for (StateValue &V : P.Carried) {
            Instructions Slice;
            if (V.Kind == Carry::Guessed && collectSlice(V.Phi, Slice) && isWorthScouting(Slice))
                adopt(Slice, P.Scouted, Carry::Scouted);
        }
        for (BasicBlock *Exit : P.Exits)
            for (PHINode &Phi : Exit->phis())
                P.LiveOut.push_back(liveOut(Phi));
    }

private:
    Value *next(PHINode *Phi) const { return Phi->getIncomingValueForBlock(L.getLoopLatch()); }
    bool isCarried(const Instruction *I) const {
        return isa<PHINode>(I) && I->getParent() == L.getHeader();
    }

    void adopt(const Instructions &Members, SmallPtrSetImpl<Instruction *> &Set, Carry Kind) {
        Set.insert(Members.begin(), Members.end());
        for (StateValue &V : P.Carried)
            if (V.Kind != Carry::Induction && Members.contains(V.Phi))
                V.Kind = Kind;
    }

    bool findInduction(StateValue &V) {
        if (!Evolution.isSCEVable(V.Phi->getType()))
            return false;
        const auto *Recurrence = dyn_cast<SCEVAddRecExpr>(Evolution.getSCEV(V.Phi));
        if (!Recurrence || Recurrence->getLoop() != &L || !Recurrence->isAffine())
            return false;
        const SCEV *Step = Recurrence->getStepRecurrence(Evolution);
        Instruction *Before = L.getLoopPreheader()->getTerminator();
        SCEVExpander Expander = createExpander(Evolution);
        if (!Expander.isSafeToExpandAt(Step, Before))
            return false;
        V.Kind = Carry::Induction;
        V.Step = Expander.expandCodeFor(Step, nullptr, Before);
        if (!isa<Constant>(V.Step))
            P.Inputs.insert(V.Step);
        return true;
    }

    void findPartial(StateValue &V) {
        IntegerWeb Web;
        if (!collectIntegerWeb(*V.Phi, Web, &L) || !Web.Stores.empty() ||
            !Web.Members.contains(dyn_cast<Instruction>(next(V.Phi))) ||
            count_if(Web.Members, [&](Instruction *I) { return isCarried(I); }) != 1)
            return;
        // A total of two sums would lack the earlier chunks' part of one. Both can be deferred.
        if (any_of(Web.Members, [&](Instruction *I) { return Accumulators.contains(I); }))
            return;
        V.Kind = Carry::Partial;
        V.Operation = Web.Operation;
        for (Instruction *Member : Web.Members)
            Accumulators[Member] = &V;
    }

    // What computing a value takes, if that is straight-line code that changes nothing.
    bool collectSlice(Value *V, Instructions &Slice) const {
        auto *I = dyn_cast<Instruction>(V);
        if (!I || !L.contains(I))
            return !I || !P.Repeated.contains(I);
        if (!Slice.insert(I))
            return true;
        if (isCarried(I))
            return collectSlice(next(cast<PHINode>(I)), Slice);
        if (auto *Phi = dyn_cast<PHINode>(I))
            return P.Expected.count(Phi) && collectSlice(P.Expected.lookup(Phi), Slice);
        auto *Load = dyn_cast<LoadInst>(I);
        auto *Call = dyn_cast<CallInst>(I);
        // The scout runs on any thread, and its faults are contained.
        bool Harmless = Call
                            ? isPure(*I) && Call->getIntrinsicID() != Intrinsic::threadlocal_address
                            : isPure(*I) || isa<BinaryOperator>(I) || (Load && Load->isSimple());
        return Harmless &&
               all_of(I->operands(), [&](Value *Operand) { return collectSlice(Operand, Slice); });
    }

    // A prediction may be wrong, so the scout can pass a branch by taking one side of it. The side
    // with less to do is as a rule the common one: the list is not relinked, no element is skipped.
    void expectCheapestPaths() {
        LoopBlocksRPO Order(&L);
        Order.perform(&Loops);
        for (BasicBlock *Block : Order) {
            if (Loops.getLoopFor(Block) != &L || Block == L.getHeader())
                continue;
            for (PHINode &Phi : Block->phis()) {
                size_t Least = SIZE_MAX;
                for (Value *Incoming : Phi.incoming_values()) {
                    Instructions Slice;
                    for (PHINode &Carried : L.getHeader()->phis())
                        Slice.insert(&Carried);
                    if (!isa<UndefValue>(Incoming) && collectSlice(Incoming, Slice) &&
                        Slice.size() < Least) {
                        Least = Slice.size();
                        P.Expected[&Phi] = Incoming;
                    }
                }
            }
        }
    }

    // A value that is expected to stay is better guessed: a wrong guess costs one chunk, not all.
    bool isWorthScouting(const Instructions &Slice) const {
        return all_of(Slice, [&](Instruction *I) {
            if (!isCarried(I))
                return true;
            Value *Next = next(cast<PHINode>(I));
            while (Value *Expected = P.Expected.lookup(Next))
                Next = Expected;
            return Next != I && !P.Deferred.contains(I);
        });
    }

    // A store to a fixed place that the loop does not otherwise use can wait for the commit.
    bool collectStores(StoreInst &Store, Instructions &Dependents) const {
        Value *Address = Store.getPointerOperand();
        if (!L.isLoopInvariant(Address) || P.Repeated.contains(dyn_cast<Instruction>(Address)) ||
            !needsCheck(Store))
            return false;
        MemoryLocation Place = MemoryLocation::get(&Store);
        // The `restrict` of a function that the loop calls says nothing of other iterations.
        if (any_of(L.blocks(),
                   [](BasicBlock *Block) { return any_of(*Block, IsaPred<NoAliasScopeDeclInst>); }))
            Place.AATags.Scope = Place.AATags.NoAlias = nullptr;
        for (BasicBlock *Block : L.blocks())
            for (Instruction &I : *Block) {
                auto *Other = dyn_cast<StoreInst>(&I);
                if (Other && Other->isSimple() && Other->getPointerOperand() == Address &&
                    MemoryLocation::get(Other).Size == Place.Size)
                    Dependents.insert(Other);
                else if (I.mayReadOrWriteMemory() && !isNoModRef(Aliases.getModRefInfo(&I, Place)))
                    return false;
            }
        return true;
    }

    // A branch that only chooses between values can be deferred as selects.
    bool collectArm(BranchInst &Branch, Instructions &Dependents) const {
        BasicBlock *Arm = findStoringArm(Branch);
        if (!Arm || !L.contains(Arm))
            return false;
        for (PHINode &Phi : Arm->getSingleSuccessor()->phis())
            if (Phi.getIncomingValueForBlock(Arm) !=
                    Phi.getIncomingValueForBlock(Branch.getParent()) &&
                !collectDependents(&Phi, Dependents))
                return false;
        return all_of(*Arm, [&](Instruction &I) {
            return !isa<StoreInst>(I) || collectDependents(&I, Dependents);
        });
    }

    // All that a value influences, if none of it decides an address, a branch or a call.
    bool collectDependents(Instruction *I, Instructions &Dependents) const {
        if (auto *Store = dyn_cast<StoreInst>(I))
            return collectStores(*Store, Dependents);
        if (!Dependents.insert(I) || !L.contains(I))
            return true;
        if (auto *Branch = dyn_cast<BranchInst>(I))
            return collectArm(*Branch, Dependents);
        // A reduction that adds a deferred value is deferred whole.
        if (StateValue *Sum = Accumulators.lookup(I);
            Sum && !collectDependents(Sum->Phi, Dependents))
            return false;
        // The commit has the same rounding mode, and raises the flags before anything can test
        // them.
        return (isa<PHINode, ConstrainedFPIntrinsic>(I) || isPure(*I)) &&
               all_of(I->users(),
                      [&](User *U) { return collectDependents(cast<Instruction>(U), Dependents); });
    }

    StateValue liveOut(PHINode &Phi) const {
        StateValue V{&Phi};
        if (P.Deferred.contains(&Phi)) {
            V.Kind = Carry::Deferred;
        } else if (StateValue *Sum = Accumulators.lookup(&Phi)) {
            V = {&Phi, Carry::Partial, 0, nullptr, Sum->Operation, Sum->Phi};
        }
        return V;
    }

    Plan &P;
    Loop &L;
    ScalarEvolution &Evolution;
    LoopInfo &Loops;
    AAResults LocalAliases;
    AAResults &Aliases;
    DenseMap<Instruction *, StateValue *> Accumulators;
};

} // namespace

uint64_t Plan::reserveState(Type *T) {
    uint64_t Offset = StateSize;
    StateSize +=
        alignTo(parent().getParent()->getDataLayout().getTypeAllocSize(T).getFixedValue(), 8);
    return Offset;
}

void classifyCarried(Plan &P, FunctionAnalysisManager &Analyses, Deferral Mode) {
    P.Carried.clear();
    P.LiveOut.clear();
    P.Scouted.clear();
    P.Deferred.clear();
    P.Expected.clear();
    P.StateSize = 0;
    Classifier(P, Analyses).run(Mode);

    auto Place = [&](std::initializer_list<Carry> Kinds) {
        for (StateValue &V : P.Carried)
            if (is_contained(Kinds, V.Kind))
                V.Offset = P.reserveState(V.Phi->getType());
        return P.StateSize;
    };
    P.PredictedEnd = Place({Carry::Induction, Carry::Scouted});
    P.GuessedEnd = Place({Carry::Guessed});
    Place({Carry::Partial, Carry::Deferred});
    for (StateValue &V : P.LiveOut)
        V.Offset = P.reserveState(V.Phi->getType());
}

} // namespace specloop
