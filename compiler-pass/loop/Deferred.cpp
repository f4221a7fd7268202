// Deferred values, such as a floating-point sum. A speculative chunk does not compute them: where
// it would, it logs the other operands, and the commit replays the same operations in the same
// order. So the result is exact whatever the operations are.
//
// In the replay, values that phis join share a variable in the loop's state, so a phi costs
// nothing.
#include "loop/Plan.h"

#include "clones/Reductions.h"

#include "llvm/ADT/PostOrderIterator.h"

SPECLOOP_STATISTIC(Records, "Places that log deferred operations");

namespace specloop {
namespace {

// Deferred instructions of one block, with no call between them: one log record.
using Segment = SmallVector<Instruction *>;

class Deferrer {
public:
    Deferrer(Plan &P, Body &B) : P(P), B(B), State(B.F->getArg(Body::StateArgument)) {}

    bool run() {
        collect();
        if (!joinVariables() || !variablesSuffice())
            return false;
        for (auto &[Block, List] : Segments)
            for (Segment &S : List)
                log(S);
        for (Instruction *I : Members)
            I->dropAllReferences();
        for (Instruction *I : Members)
            I->eraseFromParent();
        return true;
    }

private:
    bool isMember(Value *V) const { return Members.contains(dyn_cast<Instruction>(V)); }

    // Takes a store whose branch is not taken: its own address may be null, or another thread's.
    Value *createDump(StoreInst &Store) {
        Store.setAlignment(std::min(Store.getAlign(), Align(8)));
        return Emitter(&Store).offset(State, P.reserveState(getLoadStoreType(&Store)));
    }

    void collect() {
        SmallPtrSet<Value *, 16> Copies;
        for (Instruction *I : P.Deferred)
            Copies.insert(B.copyOf(I));
        for (Instruction *I : to_vector(make_pointer_range(instructions(*B.F))))
            if (auto *Branch = Copies.contains(I) ? dyn_cast<BranchInst>(I) : nullptr) {
                Copies.erase(Branch);
                for (Instruction *Added :
                     flattenArm(*Branch, StoreInst::getPointerOperandIndex(),
                                [&](StoreInst &Store) { return createDump(Store); }))
                    Copies.insert(Added);
            }
        for (StateValue &V : concat<StateValue>(P.Carried, P.LiveOut))
            if (V.Kind == Carry::Deferred)
                Copies.insert(B.Stores[V.Phi]);
        for (Instruction &I : instructions(*B.F))
            if (Copies.contains(&I))
                Members.insert(&I);
        for (Instruction *I : to_vector(Members))
            if (auto *Phi = dyn_cast<PHINode>(I))
                defineOnEdges(*Phi);

        for (BasicBlock &Block : *B.F) {
            bool Open = false;
            for (Instruction &I : Block)
                if (isMember(&I) && !isa<PHINode>(I)) {
                    if (!std::exchange(Open, true))
                        Segments[&Block].emplace_back();
                    Segments[&Block].back().push_back(&I);
                } else if (isa<CallBase>(I) && !isa<IntrinsicInst>(I)) {
                    Open = false;
                }
        }
    }

    // Where a phi takes an ordinary value, a deferred copy of it gives the variable that value.
    void defineOnEdges(PHINode &Phi) {
        for (BasicBlock *From : SetVector<BasicBlock *>(Phi.block_begin(), Phi.block_end())) {
            if (From == B.Entry || isMember(Phi.getIncomingValueForBlock(From)))
                continue;
            if (!From->getSingleSuccessor())
                From = SplitBlockPredecessors(Phi.getParent(), {From}, ".deferred");
            auto *Copy = new FreezeInst(Phi.getIncomingValueForBlock(From), "",
                                        From->getTerminator()->getIterator());
            Phi.setIncomingValueForBlock(From, Copy);
            Members.insert(Copy);
        }
    }

    Instruction *variableOf(Value *V) {
        auto *I = cast<Instruction>(V);
        while (Instruction *Next = Joined.lookup(I))
            I = Next;
        return I;
    }

    bool joinVariables() {
        for (Instruction *I : Members)
            if (isa<PHINode>(I))
                for (Value *Incoming : I->operands())
                    if (isMember(Incoming) && variableOf(Incoming) != variableOf(I))
                        Joined[variableOf(Incoming)] = variableOf(I);
        for (StateValue &V : P.Carried)
            if (V.Kind == Carry::Deferred &&
                !Offsets.try_emplace(variableOf(B.copyOf(V.Phi)), V.Offset).second)
                return false;
        return true;
    }

    static bool leaves(Instruction *I, const Segment &S) {
        return any_of(I->users(), [&](User *U) { return !is_contained(S, U); });
    }

    // The value that each variable holds; absent where paths disagree.
    using Contents = SmallDenseMap<Instruction *, Instruction *, 4>;

    // Follows a block's effect on the variables. Returns whether each use found its value.
    bool follow(BasicBlock &Block, Contents &Held) {
        bool Found = true;
        auto Define = [&](Instruction *I, SmallPtrSetImpl<Instruction *> &Defined) {
            Found &= Defined.insert(variableOf(I)).second;
            Held[variableOf(I)] = I;
        };
        auto Need = [&](Value *V) { Found &= !isMember(V) || Held.lookup(variableOf(V)) == V; };
        SmallPtrSet<Instruction *, 4> Defined;
        for (PHINode &Phi : Block.phis())
            if (isMember(&Phi))
                Define(&Phi, Defined);
        for (const Segment &S : Segments.lookup(&Block)) {
            for (Instruction *I : S)
                for (Value *Operand : I->operands())
                    if (!is_contained(S, Operand))
                        Need(Operand);
            Defined.clear();
            for (Instruction *I : S)
                if (leaves(I, S))
                    Define(I, Defined);
        }
        for (BasicBlock *Next : successors(&Block))
            for (PHINode &Phi : Next->phis())
                Need(Phi.getIncomingValueForBlock(&Block));
        return Found;
    }

    bool variablesSuffice() {
        ReversePostOrderTraversal<Function *> Order(B.F);
        DenseMap<BasicBlock *, Contents> AtEnd;
        for (bool Changed = true; std::exchange(Changed, false);)
            for (BasicBlock *Block : Order) {
                std::optional<Contents> Held;
                for (BasicBlock *From : predecessors(Block)) {
                    auto Known = AtEnd.find(From);
                    if (Known == AtEnd.end())
                        continue;
                    for (auto [Variable, Value] : Held.value_or(Contents()))
                        if (Known->second.lookup(Variable) != Value)
                            Held->erase(Variable);
                    if (!Held)
                        Held = Known->second;
                }
                Contents Result = Held.value_or(Contents());
                if (!follow(*Block, Result))
                    return false;
                Changed |= !AtEnd.count(Block) || AtEnd[Block] != Result;
                AtEnd[Block] = Result;
            }
        return true;
    }

    uint64_t offsetOf(Value *V) {
        auto [Place, New] = Offsets.try_emplace(variableOf(V));
        if (New)
            Place->second = P.reserveState(V->getType());
        return Place->second;
    }

    // Builds the segment's replay, and returns where in the record it expects each operand.
    MapVector<Value *, uint64_t> buildReplay(const Segment &S, Function &Replay, uint64_t &Size) {
        Emitter Builder(BasicBlock::Create(Replay.getContext(), "", &Replay));
        const DataLayout &Layout = Replay.getParent()->getDataLayout();
        Value *TrueState = Replay.getArg(0), *Record = Replay.getArg(1);
        MapVector<Value *, uint64_t> Logged;
        DenseMap<Value *, Value *> Map;
        Size = sizeof(void *);
        for (Instruction *I : S)
            for (Value *V : I->operands()) {
                if (isa<Constant, MetadataAsValue>(V) || is_contained(S, V) || Map.count(V))
                    continue;
                int64_t Offset = 0;
                if (isMember(V)) {
                    Map[V] = Builder.loadAt(V->getType(), TrueState, offsetOf(V));
                } else if (V->getType()->isPointerTy() &&
                           GetPointerBaseWithConstantOffset(V, Offset, Layout) == State) {
                    Map[V] = Builder.offset(TrueState, Offset);
                } else {
                    Map[V] = Builder.loadAt(V->getType(), Record, Logged[V] = Size);
                    Size += alignTo(Layout.getTypeAllocSize(V->getType()).getFixedValue(), 8);
                }
            }
        for (Instruction *I : S) {
            Value *Copy = Builder.insertCopy(*I, Map);
            Map[I] = Copy;
        }
        for (Instruction *I : S)
            if (leaves(I, S))
                Builder.storeAt(Map[I], TrueState, offsetOf(I));
        Builder.CreateRet(Builder.offset(Record, Size));
        return Logged;
    }

    void log(const Segment &S) {
        Emitter Builder(S.back());
        Type *Pointer = Builder.getPtrTy();
        Function *Replay = createHelper(*B.F, P.parent().getName() + ".specloop.replay", Pointer,
                                        {Pointer, Pointer});
        uint64_t Size = 0;
        MapVector<Value *, uint64_t> Logged = buildReplay(S, *Replay, Size);

        constexpr size_t NextField = offsetof(specloop_context, log_next);
        LoadInst *Next = Builder.loadAt(Pointer, Builder.context(), NextField);
        LoadInst *End =
            Builder.loadAt(Pointer, Builder.context(), offsetof(specloop_context, log_end));
        Value *Full = Builder.CreateICmpUGT(Builder.offset(Next, Size), End);
        Instruction *Emptied = Builder.rarely(Full).call("log_full", Pointer);
        PHINode *Record = Builder.CreatePHI(Pointer, 2, "record");
        Record->addIncoming(Next, Next->getParent());
        Record->addIncoming(Emptied, Emptied->getParent());
        Builder.storeAt(Replay, Record, 0);
        for (auto [V, Offset] : Logged)
            Builder.storeAt(V, Record, Offset);
        Builder.storeAt(Builder.offset(Record, Size), Builder.context(), NextField);
        Records++;
    }

    Plan &P;
    Body &B;
    Value *State;
    SetVector<Instruction *> Members;
    MapVector<BasicBlock *, SmallVector<Segment, 1>> Segments;
    DenseMap<Instruction *, Instruction *> Joined;
    DenseMap<Instruction *, uint64_t> Offsets;
};

} // namespace

bool deferOperations(Plan &P, Body &B) {
    return P.Deferred.empty() || Deferrer(P, B).run();
}

} // namespace specloop
