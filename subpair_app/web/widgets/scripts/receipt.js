// The last element of a page: when its data arrive, so has all the rest. See channel.js.
export default function (receipt) {
  globalThis.subpairReceipt = receipt;
  globalThis.subpairChannel?.hear(receipt.data, true);
  saver.take(receipt.data.files);
  return () => {
    if (globalThis.subpairReceipt === receipt) globalThis.subpairReceipt = null;
  };
}
