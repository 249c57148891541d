namespace RbfGen;

/// <summary>This says where long work reports how far it is, and learns that it is to stop.</summary>
internal readonly record struct ProgressMonitor(
    IProgress<double>? Progress,
    CancellationToken Cancellation,
    double From = 0,
    double To = 1
)
{
    public void Report(double fraction)
    {
        Cancellation.ThrowIfCancellationRequested();
        Progress?.Report(From + fraction * (To - From));
    }

    public ProgressMonitor Part(double from, double to) =>
        this with
        {
            From = From + from * (To - From),
            To = From + to * (To - From),
        };

    /// <summary>Returns one of <paramref name="count"/> equal parts.</summary>
    public ProgressMonitor Share(int index, int count) => Part((double)index / count, (index + 1.0) / count);

    /// <summary>
    /// For a library's routine that cannot be stopped, and touches only managed memory: once cancelled, it is left to
    /// end unheard.
    /// </summary>
    public T Detached<T>(Func<T> work) =>
        Cancellation.CanBeCanceled
            ? Task.Run(work, Cancellation).WaitAsync(Cancellation).GetAwaiter().GetResult()
            : work();

    /// <summary>Runs a parallel loop that reports each hundredth, in order.</summary>
    public void For<TState>(int count, Func<TState> start, Action<int, TState> body)
    {
        const long Reports = 100;
        ProgressMonitor monitor = this;
        var gate = new Lock();
        int done = 0;
        void Counted(int index, TState state)
        {
            body(index, state);
            lock (gate)
            {
                done++;
                if (Reports * done / count != Reports * (done - 1) / count)
                {
                    monitor.Report((double)done / count);
                }
            }
        }

        Workers.For(count, start, Progress is null ? body : Counted, Cancellation);
    }
}
