namespace RbfGen;

/// <summary>A square system that is ready to be solved for any right-hand sides, from any number of threads.</summary>
internal interface ISolver<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>What a report calls it.</summary>
    string Name { get; }

    int Size { get; }

    /// <summary>The matrix's 1-norm.</summary>
    double Norm { get; }

    /// <summary>Overwrites the column-major <paramref name="b"/> with the solution.</summary>
    void Solve(Block<T> b, bool transposed = false);
}

/// <summary>A solver that holds its own memory, and judges its own condition. It does not solve the transposed system.</summary>
internal interface IOwnedSolver<T> : ISolver<T>, IDisposable
    where T : unmanaged, ILanes<T>
{
    bool IsSingular { get; }

    /// <summary>Of the last solve; 0 for a direct solver.</summary>
    int Iterations => 0;

    double EstimateCondition();
}

/// <summary>A system A w + P c = f, P' w = g with a symmetric A, ready to be solved from any number of threads.</summary>
internal interface IConstrainedSolver<T> : IDisposable
    where T : unmanaged, ILanes<T>
{
    string Name { get; }

    /// <summary>The number of columns of P that are kept: the others depend on them.</summary>
    int Rank { get; }

    bool IsSingular { get; }

    double EstimateCondition();

    /// <summary>Overwrites f with w, and g with c.</summary>
    void Solve(Block<T> f, Block<T> g);
}
