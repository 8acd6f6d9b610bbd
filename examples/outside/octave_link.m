% A link from an exported .mat alone: QAM, OQAM or an OFDM frame, on a stream.
%
%     octave-cli octave_link.m TAPS.mat
%
% The export has test vectors. It prints how far both ends are from them.
e = load(argv(){1});
M = e.subcarriers;
m = mod(e.active, M);
tx = e.tx * e.tx_scale;
window = flipud(e.rx) * e.rx_scale;
count = rows(e.test_symbols);
n = (0:count - 1)';

% For each symbol: where its pulse and its window start, and from when its carriers count.
if e.ofdm
  prefix = e.prefixes(mod(n, numel(e.prefixes)) + 1)(:);
  origin = cumsum(prefix + M) - M;
  tx_start = origin - prefix - e.tx_lead;
  rx_start = origin + e.window_start;
  extra = prefix + M - e.step;
else
  origin = extra = zeros(count, 1);
  tx_start = n * e.step;
  rx_start = n * e.step + e.window_start;
end
shift = n * e.shear;
if strfind(e.convention, "floor(n*shear")
  shift -= floor(shift + 0.001);
end
phase = ones(count, numel(m));
if e.oqam
  phase = 1i .^ mod(n + m', 4) .* exp(-2i * pi * m' * e.center / M);
end

margin = numel(window) + abs(e.window_start) + e.tx_lead;  % sample t is at t + margin + 1
signal = zeros(numel(e.test_samples) + 2 * margin + M, 1);
middle = floor(numel(tx) / 2) + 1;
for k = 1:count
  pulse = [tx(1:middle); repmat(tx(middle), extra(k), 1); tx(middle + 1:end)];
  t = tx_start(k) + (0:numel(pulse) - 1)';
  bins = zeros(M, 1);
  bins(m + 1) = e.test_symbols(k, :) .* phase(k, :);
  tones = M * ifft(bins)(mod(t - origin(k), M) + 1) .* exp(2i * pi * shift(k) * t / M);
  signal(t + margin + 1) += pulse .* tones;
end

received = zeros(count, numel(m));
for k = 1:count
  t = rx_start(k) + (0:numel(window) - 1)';
  windowed = signal(t + margin + 1) .* window .* exp(-2i * pi * shift(k) * t / M);
  folded = accumarray(mod(t - origin(k), M) + 1, windowed, [M, 1]);
  received(k, :) = fft(folded)(m + 1).' .* conj(phase(k, :));
end

sent = signal(margin - e.tx_lead + (1:numel(e.test_samples)));
printf("Largest error %.1e\n", max(abs([sent - e.test_samples; received(:) - e.test_received(:)])));
